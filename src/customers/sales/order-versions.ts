// Decides which of an order's log entries are in effect. Usually that is the latest version. A file
// of lines may hold only part of an order, or only a refund, and several such partial versions can
// be in effect together.
import { hashText, mix } from '../../base/hashing.js';
import { isSold, type OrderVersion } from '../../events/event.js';
import { isImport } from '../../events/origin.js';
import { OWN, RESENT, type Sale, sellsSomething } from './sale.js';

/**
 * Why an entry does not take effect.
 * - `older`: a later version is stored.
 * - `purchased`: its order id or event id belongs to a purchase, and purchases are immutable.
 * - `summed`: its order is stored only as daily totals.
 */
export type Obstacle = 'older' | 'purchased' | 'summed';

type Versioned = Sale & { version: OrderVersion };

const isVersion = (sale: Sale): sale is Versioned => sale.version !== undefined;

/**
 * Whether version `a` replaces `b`. The later version wins. A tie goes to a cancellation, then to
 * the greater refund, then to the greater amount, then to the greater digest.
 */
export function supersedes(a: OrderVersion, b: OrderVersion): boolean {
  const cancelled = Number(a.isCancelled) - Number(b.isCancelled);
  // A tracking call fires again when its page is reloaded, which must not undo a cancellation.
  if (cancelled !== 0 && (a.isCall || b.isCall)) return cancelled > 0;
  const refunded = a.refunded - b.refunded;
  // An export's `updatedAt` is only the newest time in its rows, so other evidence comes first. The
  // version with the greater refund is the later one. Between two exports, a cancellation and the
  // files' save times are evidence too.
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

/** Whether two versions have the same content, ignoring when they were updated. */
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
 * A tracking call is dated when it fires, so its order should keep the date of the earliest
 * version. If the stored version is earlier, `next` takes that date. If `next` is earlier but would
 * not supersede a stored call, it takes that call's contents and a later `updatedAt`, so that it
 * replaces the call and only the date changes.
 */
export function keepFirstDate(next: Sale, stored: readonly Sale[]): void {
  if (!next.version?.isCall) return;
  const versions = stored.filter(isVersion).filter(sellsSomething);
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

/** A hash of each line's day and item, and of whether the line is a sale or a refund. */
function keysOf({ keys, lines, day, totals }: Sale): number[] {
  if (totals) return keys ?? [];
  return lines.map((line) => {
    const seed = mix(2 * day + Number(isSold('order', line)));
    return (line.itemId === undefined ? seed : hashText(line.itemId, seed)) | 0;
  });
}

const writtenAt = ({ time, version }: Sale): number =>
  version ? Math.max(version.updatedAt, version.exportedAt ?? 0) : time;

/**
 * Whether `a` overrides `b` because of `send --replace`, which makes its rows the whole order and
 * replaces everything written earlier.
 */
const overrides = (a: Sale, b: Sale): boolean =>
  a.replaces &&
  isVersion(a) &&
  b.type !== 'refund' &&
  b.type !== 'totals' &&
  writtenAt(b) < a.version.updatedAt &&
  sellsSomething(a) === sellsSomething(b);

/**
 * Whether `stored` keeps the version `next` from taking effect, because `stored` is a purchase or
 * the id-only trace of a sale that was summed into daily totals.
 */
function blocks(stored: Sale, next: Sale): boolean {
  if (isVersion(stored) || !isVersion(next)) return false;
  const areBothSales = sellsSomething(stored) && sellsSomething(next);
  if (stored.type !== 'totals') return areBothSales;
  // The rest of an order may come in the same import, after its first part has been summed.
  if (next.origins.some((origin) => isImport(origin) && stored.origins.includes(origin)))
    return false;
  if (stored.layer !== OWN)
    return areBothSales && (next.layer !== RESENT || stored.layer === RESENT);
  return areBothSales || stored.day === next.day;
}

function displacedVersions(next: Versioned, stored: readonly Versioned[]): Sale[] | 'older' {
  const { version } = next;
  const whole = stored.find((each) => !each.version.isPartial);
  if (!version.isPartial)
    return whole && !supersedes(version, whole.version) ? 'older' : stored.filter(sellsSomething);
  // A whole order from the shop platform always beats a partial version from a file.
  if (whole && sellsSomething(next))
    return whole.version.exportedAt !== undefined && supersedes(version, whole.version)
      ? [whole]
      : 'older';
  const keys = new Set(keysOf(next));
  const rivals = stored.filter(
    (each) =>
      each.version.isPartial &&
      (!isSameExport(each.version, version) || each.version.digest === version.digest) &&
      keysOf(each).some((key) => keys.has(key)),
  );
  return rivals.every((each) => supersedes(version, each.version)) ? rivals : 'older';
}

/** The entries in effect that `next` replaces, or the reason why `next` cannot take effect. */
export function displacedBy(next: Sale, stored: readonly Sale[]): Sale[] | Obstacle {
  if (stored.some((each) => overrides(each, next))) return 'older';
  if (!isVersion(next)) return stored.filter((each) => blocks(next, each));
  const others = stored.filter((each) => !overrides(next, each));
  const blocker = others.find((each) => blocks(each, next));
  if (blocker) return blocker.type === 'totals' ? 'summed' : 'purchased';
  const displaced = displacedVersions(next, others.filter(isVersion));
  return displaced === 'older'
    ? displaced
    : stored.filter((each) => overrides(next, each)).concat(displaced);
}
