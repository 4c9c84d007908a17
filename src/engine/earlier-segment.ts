// Computes a customer's earlier segment by applying today's model to their purchases up to that
// day.
import type { Customer, Purchases } from '../customers/customer.js';
import { labelIn } from '../customers/label.js';
import type { Segmentation } from '../models/definitions/segmentation.js';
import type { Settings } from '../models/definitions/settings.js';
import { CustomerSubject, OVERDUE, OWN_VARIABLES } from '../models/definitions/subject.js';
import type { ActiveSegmentation } from '../models/model.js';
import { assignSubject } from '../segments/assign-subject.js';

const DATED = new Set([...OWN_VARIABLES.customer, OVERDUE, 'today']);

/** The variables of a segmentation that are stored only as they are now, such as attributes and spend by category. */
export function undatedNamesOf({ features, derived, rules }: Segmentation): string[] {
  const calls = rules.flatMap(([, rule]) => rule.productCalls.map(({ text }) => text));
  const undated = (name: string, among: typeof derived): string[] => {
    const place = among.findLastIndex(([own]) => own === name);
    if (place < 0) return DATED.has(name) || calls.includes(name) ? [] : [name];
    return among[place][1].names.flatMap((read) => undated(read.name, among.slice(0, place)));
  };
  return [...new Set(features.flatMap((name) => undated(name, derived)))];
}

export const hasHistory = (segmentation: Segmentation): boolean =>
  segmentation.subject === 'customer' && undatedNamesOf(segmentation).length === 0;

/**
 * The customer with only their purchases up to `day`. Undefined if their first purchase was later.
 */
function rewind(customer: Customer, day: number): Customer | undefined {
  if (customer.ledger[0]?.day > day) return undefined;
  if (!((customer.ledger.at(-1)?.day ?? day) > day)) return customer;
  const cut = <Held extends Purchases>(held: Held): Held => ({
    ...held,
    ledger: held.ledger.filter((entry) => entry.day <= day),
  });
  return { ...cut(customer), filtered: customer.filtered.map(cut) };
}

/**
 * Returns a function that gives the customer's segment id on an earlier day, in each of these
 * segmentations, or null for none. The customer's ledgers must be whole: see `detach`.
 */
export function earlierSegmentsOf(
  customer: Customer,
  active: readonly ActiveSegmentation[],
  today: number,
  { promotions }: Settings,
): (day: number) => (number | null)[] {
  const now = new CustomerSubject(customer, { today, promotions });
  // Hysteresis holds some customers in a segment that is not the nearest. It must hold them on the
  // earlier day too, or they would seem to have moved.
  const held = active.map((each) => {
    const label = labelIn(customer.labels, each.segmentation.name);
    return label && label.id !== assignSubject(each, now)?.id ? { id: label.id } : undefined;
  });
  return (day) => {
    const then = rewind(customer, day);
    const subject = then && new CustomerSubject(then, { today: day, promotions });
    return active.map((each, i) => (subject && assignSubject(each, subject, held[i])?.id) ?? null);
  };
}
