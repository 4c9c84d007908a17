// The cold row that lists a customer's merged ids, so that an erasure can find every alias.
import type { PageLayout } from './cold-rows.js';
import type { CustomerRow } from './customer.js';
import { TABLES } from './row-key.js';

const PAGE: PageLayout<string> = {
  table: TABLES.otherIds,
  write: (out, ids) => out.list(ids, (_, id) => out.text(id)),
  read: (from) => from.list(() => from.text()),
};

export const otherIdsOf = ({ cold, otherIds }: CustomerRow): string[] =>
  otherIds > 0 ? [...cold.read(PAGE, 0)] : [];

export function addOtherIds(customer: CustomerRow, ids: readonly string[]): void {
  const all = customer.cold.change(PAGE, 0);
  for (const id of ids) if (id !== customer.id && !all.includes(id)) all.push(id);
  customer.otherIds = all.length;
}

export function clearOtherIds({ cold, otherIds }: CustomerRow): void {
  if (otherIds > 0) cold.change(PAGE, 0).length = 0;
}
