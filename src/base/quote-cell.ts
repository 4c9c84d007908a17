/**
 * Quotes a CSV cell. Cells with semicolons or tabs are quoted too: a spreadsheet that splits on
 * those characters could otherwise start a new cell with a formula (CSV injection).
 */
export function quoteCell(text: string): string {
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
