// What only a table's later rows can show to have been misread. Each gets a warning.
import type { Event, Line } from '../../events/event.js';
import { quote } from '../../events/refusal.js';
import type { Remarks } from '../remarks.js';
import type { Head } from './header.js';
import { longOrders } from './money-columns.js';
import { type Columns, rankOf } from './roles.js';

const NOBODY =
  /^(0|-1|(guest|anonymous|unknown|walk[ -]?in)( customer)?|cash (sale|customer)|(grand )?total)$/i;
/** `send` holds nothing else for each customer or order, so these memories are bounded. */
const MAX_REMEMBERED = 200_000;
/** So many orders in a row with one amount on different items are not chance. */
const ENOUGH_REPEATS = 20;

/** `before` is the event of the row above. */
type Watch = (event: Event, line: number, before: Event | undefined) => void;

export interface Doubts {
  watch: Watch;
  /** If not, only doubtful ids need be watched, and anonymous lines of a customer's order. */
  needsEveryRow: boolean;
}

export const isDoubtfulId = (id: string): boolean => NOBODY.test(id) || id.includes('@');

function watchCustomers(remarks: Remarks): Watch {
  const spellings = new Map<string, string>();
  return ({ customerId: id, orderId, time }, line, before) => {
    if (id === undefined) {
      const goesOn = orderId !== undefined && orderId === before?.orderId && time === before.time;
      if (!goesOn || before.customerId === undefined) return;
      remarks.add(
        'warning: the row is anonymous, though the line of its order above has a customer. Fill the column down if it is theirs.',
        line,
      );
    } else if (NOBODY.test(id)) {
      remarks.add(
        `warning: ${quote(id.toLowerCase())} counts as one customer. If it stands for no one, empty those cells.`,
        line,
      );
    } else if (id.includes('@')) {
      const first = spellings.get(id.toLowerCase());
      if (first === undefined && spellings.size < MAX_REMEMBERED)
        spellings.set(id.toLowerCase(), id);
      if (first === undefined || first === id) return;
      remarks.add(
        'warning: an e-mail address was spelt in another case above, and counts as two customers. Put the column in lower case.',
        line,
      );
    }
  };
}

/** For a `Total` where the first rows have no order of several lines, as in a file sorted by item. */
function watchTotals(name: string, remarks: Remarks, onSettled: () => void): Watch {
  const firstLines = new Map<string, Line>();
  let repeats = 0;
  return ({ orderId, lines: [own] }, line) => {
    if (orderId === undefined) return;
    const first = firstLines.get(orderId);
    if (!first && firstLines.size < MAX_REMEMBERED) firstLines.set(orderId, own);
    if (!first || first.itemId === own.itemId) return;
    const isByLine = first.amount !== own.amount;
    if (!isByLine && ++repeats < ENOUGH_REPEATS) return;
    onSettled();
    if (isByLine) return;
    remarks.add(
      `warning: ${name} is the same on every line of an order, and each line counts. If it is the order's total, pass --columns orderTotal=${name}.`,
      line,
    );
  };
}

export function watchDoubts(
  head: Head,
  { amount, order }: Columns,
  isAmountChosen: boolean,
  remarks: Remarks,
): Doubts {
  const isOpen =
    amount !== undefined &&
    order !== undefined &&
    !isAmountChosen &&
    rankOf(head.headers[amount], 'amount') !== 0 &&
    longOrders(head, order).length === 0;
  const customers = watchCustomers(remarks);
  const totals =
    isOpen &&
    watchTotals(head.name(amount), remarks, () => {
      doubts.needsEveryRow = false;
    });
  const doubts: Doubts = {
    needsEveryRow: isOpen,
    watch(event, line, before) {
      customers(event, line, before);
      if (totals && doubts.needsEveryRow) totals(event, line, before);
    },
  };
  return doubts;
}
