// The columns of JSON records that each hold a list of lines, whose fields are named `LIST.FIELD`.
import type { Head } from './header.js';
import type { Columns, Role } from './roles.js';
import { rankOf } from './usual-names.js';

const LINE_ROLES = ['item', 'category', 'quantity', 'price', 'amount', 'promotion'] as const;

export function listColumns(head: Head, list: string): Columns {
  const best = (roles: Role[], isInList: boolean, otherwise?: RegExp): number | undefined => {
    const names = head.headers.map((header) =>
      header.startsWith(`${list}.`) !== isInList
        ? ''
        : header.slice(isInList ? list.length + 1 : 0),
    );
    const ranked = roles.flatMap((role, i) =>
      names.map((name, index) => ({ index, rank: 100 * i + (rankOf(name, role) ?? Number.NaN) })),
    );
    const [first] = ranked.filter(({ rank }) => rank >= 0).sort((a, b) => a.rank - b.rank);
    const index = first?.index ?? names.findIndex((name) => otherwise?.test(name));
    return index < 0 ? undefined : index;
  };
  const columns: Columns = {};
  for (const role of LINE_ROLES) {
    const index = best([role], true, role === 'item' ? /^(id|name|title)$/i : undefined);
    if (index !== undefined) columns[role] = index;
  }
  // Shopify's exports and webhooks know an order by its name.
  const name = head
    .named('name')
    .find((index) => head.cells(index).every((cell) => cell[0] === '#'));
  const order = best(['order'], false, /^(id|number)$/i);
  if ((name ?? order) !== undefined) columns.order = name ?? order;
  const price = columns.amount === undefined ? columns.price : undefined;
  return {
    ...columns,
    price,
    amount: columns.amount,
    orderTotal: best(['orderTotal', 'amount'], false),
  };
}
