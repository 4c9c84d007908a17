// Which entries of an order are in effect. Usually that is its latest version. A file of lines may hold
// only a part of an order, or only a refund of it, and such parts are in effect side by side.
import { hashText, mix } from '../../base/hashing.js';
import { isSold, type OrderVersion } from '../../events/event.js';
import { isImport } from '../../events/origin.js';
import { OWN, RESENT, type Sale, sellsSomething } from './sale.js';

/**
 * Why an entry does not take effect: a later version is stored; its order id or event id is that
 * of a purchase, which never changes; or only daily totals are kept of its order.
 */
export type Obstacle = 'older' | 'purchased' | 'summed';

type Versioned = Sale & { version: OrderVersion };

const isVersion = (sale: Sale): sale is Versioned => sale.version !== undefined;

/** The later wins; on a tie a cancellation, then the greater refund, then the greater amount. */
export function supersedes(a: OrderVersion, b: OrderVersion): boolean {
  const cancelled = Number(a.isCancelled) - Number(b.isCancelled);
  // A tracking call fires again when its page is reloaded, which must not undo a cancellation.
  if (cancelled !== 0 && (a.isCall || b.isCall)) return cancelled > 0;
  const refunded = a.refunded - b.refunded;
  // An export's `updatedAt` is only the newest time in it. A refund shows which is later, and
  // between two exports so may a cancellation, or the files' own times.
  let known = 0;
  if (a.exportedAt === undefined || b.exportedAt === undefined) {
    if (a.exportedAt !== b.exportedAt) known = refunded;
  } else if (a.updatedAt <= b.updatedAt)
    known = cancelled || refunded || a.exportedAt - b.exportedAt;
  const gap = known || a.updatedAt - b.updatedAt || cancelled || refunded || a.amount - b.amount;
  return (gap || a.digest - b.digest) > 0;
}

const isSameExport = (a: OrderVersion, b: OrderVersion): boolean =>
  a.exportedAt !== undefined && a.exportedAt === b.exportedAt && a.updatedAt === b.updatedAt;

/** Whether two versions say the same, whenever they were made. */
export const isSameContent = (
  { version: a, time }: Sale,
  { version: b, time: other }: Sale,
): boolean =>
  a !== undefined &&
  (time === other || !a.isCall) &&
  a.digest === b?.digest &&
  a.amount === b.amount &&
  a.refunded === b.refunded &&
  a.isCancelled === b.isCancelled &&
  a.isPartial === b.isPartial;

/**
 * A tracking call is dated when it fires, so its order has the date of the earliest version. This
 * dates a new call by the version in effect. If the new call is the earlier one, it is given that
 * version's contents, and so takes its place.
 */
export function keepFirstDate(next: Sale, held: readonly Sale[]): void {
  if (!next.version?.isCall) return;
  const versions = held.filter(isVersion).filter(sellsSomething);
  if (versions.length === 0) return;
  const [{ time, day, version, lines, refunded, attributes }] = versions.sort(
    (a, b) => a.time - b.time,
  );
  if (time <= next.time) Object.assign(next, { time, day });
  else if (version.isCall && !supersedes(next.version, version)) {
    const later = { ...version, updatedAt: version.updatedAt + 1 };
    Object.assign(next, { version: later, lines, refunded, attributes });
  }
}

/** A hash of each line's day and item. */
function keysOf({ keys, lines, day, totals }: Sale): number[] {
  if (totals) return keys ?? [];
  return lines.map((line) => {
    const seed = mix(2 * day + Number(isSold('order', line)));
    return (line.itemId === undefined ? seed : hashText(line.itemId, seed)) | 0;
  });
}

const writtenAt = ({ time, version }: Sale): number =>
  version ? Math.max(version.updatedAt, version.exportedAt ?? 0) : time;

/** `send --replace` makes its rows the whole order, in the place of all that was written before. */
const overrides = (a: Sale, b: Sale): boolean =>
  a.replaces &&
  isVersion(a) &&
  b.type !== 'refund' &&
  b.type !== 'totals' &&
  writtenAt(b) < a.version.updatedAt &&
  sellsSomething(a) === sellsSomething(b);

/** Whether a purchase, or the trace that is left of a summed sale, keeps a version out. */
function blocks(held: Sale, next: Sale): boolean {
  if (isVersion(held) || !isVersion(next)) return false;
  const areBothSales = sellsSomething(held) && sellsSomething(next);
  if (held.type !== 'totals') return areBothSales;
  // The rest of an order may come in the same import, after its first part has been summed.
  if (next.origins.some((origin) => isImport(origin) && held.origins.includes(origin)))
    return false;
  if (held.layer !== OWN) return areBothSales && (next.layer !== RESENT || held.layer === RESENT);
  return areBothSales || held.day === next.day;
}

function displacedVersions(next: Versioned, held: readonly Versioned[]): Sale[] | 'older' {
  const { version } = next;
  const whole = held.find((each) => !each.version.isPartial);
  if (!version.isPartial)
    return whole && !supersedes(version, whole.version) ? 'older' : held.filter(sellsSomething);
  // A shop's own version of the whole order is worth more than some of its lines.
  if (whole && sellsSomething(next))
    return whole.version.exportedAt !== undefined && supersedes(version, whole.version)
      ? [whole]
      : 'older';
  const keys = new Set(keysOf(next));
  const rivals = held.filter(
    (each) =>
      each.version.isPartial &&
      (!isSameExport(each.version, version) || each.version.digest === version.digest) &&
      keysOf(each).some((key) => keys.has(key)),
  );
  return rivals.every((each) => supersedes(version, each.version)) ? rivals : 'older';
}

/** The entries in effect that a new one takes the place of, or the reason why they stay. */
export function displacedBy(next: Sale, held: readonly Sale[]): Sale[] | Obstacle {
  if (held.some((each) => overrides(each, next))) return 'older';
  if (!isVersion(next)) return held.filter((each) => blocks(next, each));
  const others = held.filter((each) => !overrides(next, each));
  const blocker = others.find((each) => blocks(each, next));
  if (blocker) return blocker.type === 'totals' ? 'summed' : 'purchased';
  const displaced = displacedVersions(next, others.filter(isVersion));
  return displaced === 'older'
    ? displaced
    : held.filter((each) => overrides(next, each)).concat(displaced);
}
