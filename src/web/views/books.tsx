import type { VNode } from 'preact';
import type { Intake } from '../../report/page-data.js';
import { Table } from '../blocks.js';
import { exactMoneyIn } from '../format.js';

const LINES: Record<string, string> = {
  gross: 'Gross',
  discounts: 'Less discounts',
  refunds: 'Less refunds',
  cancelled: 'Less cancelled and unpaid orders',
  anonymous: 'Less anonymous sales',
  filtered: 'Less what was filtered or repeated',
  net: 'Net: known customers’ spend',
};

/** The money in some files, from gross to net. */
export function BooksTable({
  books,
  currency,
}: {
  books: NonNullable<Intake['books']>;
  currency: string | null;
}): VNode {
  const rows = Object.entries(books)
    .filter(([name, amount]) => name !== 'filtered' || amount !== 0)
    .map(([name, amount]) =>
      [LINES[name], exactMoneyIn(currency, amount)].map((text) =>
        name === 'net' ? <b>{text}</b> : text,
      ),
    );
  return <Table label="Money" head={['Line', 'Amount']} rows={rows} />;
}
