import { count } from '../../base/count-text.js';
import { ignoredOf } from '../../engine/row-counts.js';
import { clientOf } from '../destination.js';
import { formatTable, twoDecimals } from '../table.js';

export async function imports({ url, json }: { url: string; json?: boolean }): Promise<void> {
  const all = await clientOf(url).imports();
  if (json) return console.log(JSON.stringify({ imports: all }, null, 2));
  if (all.length === 0) return console.log('Nothing has been sent with "shoal send".');
  const header = [
    'import',
    'sent (UTC)',
    'first sale',
    'last sale',
    'new',
    'replaced',
    'ignored',
    'money',
  ];
  const rows = all.map(({ name, sentAt, from, to, rows, money }) => [
    name,
    sentAt.slice(0, 16).replace('T', ' '),
    ...[from, to].map((time) => time?.slice(0, 10) ?? ''),
    ...[rows.new, rows.replaced, ignoredOf(rows)].map(count),
    twoDecimals(money),
  ]);
  console.log(
    formatTable([header, ...rows], ['', ...all.map(({ isUndone }) => (isUndone ? 'undone' : ''))]),
  );
}
