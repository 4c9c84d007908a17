import type { BookTotals } from '../ingest/files/books.js';

const money = new Intl.NumberFormat('en', { minimumFractionDigits: 2, maximumFractionDigits: 2 });

/** The lines that an owner can check against the books. */
export function formatBooks(books: BookTotals): string[] {
  const rows = Object.entries(books)
    .filter(([name, amount]) => name !== 'filtered' || amount !== 0)
    .map(([name, amount]) => [
      name === 'gross' ? '  gross' : name === 'net' ? '= net' : `- ${name}`,
      money.format(amount),
    ]);
  const width = Math.max(...rows.map(([, amount]) => amount.length));
  return rows.map(([name, amount]) => `${name.padEnd(12)}${amount.padStart(width)}`);
}
