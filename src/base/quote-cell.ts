/** Semicolons and tabs are quoted too: a spreadsheet that splits on them would bare a formula. */
export function quoteCell(text: string): string {
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
