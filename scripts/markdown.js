// The Markdown that the generated reference pages are written in.

export const code = (text) => `\`${text}\``;

export const table = (header, rows) =>
  [header, header.map(() => '---'), ...rows]
    .map((row) => `| ${row.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');
