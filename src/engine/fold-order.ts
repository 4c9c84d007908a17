import { type Fingerprint, fingerprintOfText, hashUtf8, mix } from '../base/hashing.js';
import type { OrderVersion } from '../events/event.js';
import { ABSENT, type EventBatch } from '../events/event-batch.js';
import type { Settings } from '../models/definitions/settings.js';
import type { CustomerRow } from '../state/customer.js';
import { scopeOf } from '../state/customer-layout.js';
import { addLines, isSale, type LineMask } from '../state/fold.js';
import { emptyDay, ledgerOn } from '../state/ledger.js';
import { markOf, ORDERS, orderOfDay } from '../state/marks.js';
import {
  displacedBy,
  type OrderedItem,
  type OrderPart,
  type Share,
  type Version,
} from '../state/order-parts.js';
import { findOrder, replaceOrder } from '../state/order-rows.js';
import { type Admission, DUPLICATE, hasLine } from './admission.js';

/** Makes an ordered item a step of its journey, or with -1 takes that back. */
export type OnOrdered = (item: OrderedItem, time: number, sign: 1 | -1) => void;

/** A version that is news, with what its order holds, and which of that it replaces. */
export interface OrderNews extends Version {
  id: Fingerprint;
  held: OrderPart[];
  displaced: OrderPart[];
}

const NO_KEYS: number[] = [];

const countsAsSale = (parts: readonly OrderPart[]): boolean =>
  parts.some(({ shares }) => shares.some(({ change }) => change.orders > 0));

/** Folds the `order` events of one batch. */
export class OrderFold {
  constructor(
    private readonly batch: EventBatch,
    private readonly admission: Admission,
    private readonly settings: Settings,
    /** The newest time that format 1 had seen, if the state was upgraded from it. */
    private readonly upgradedUpTo: number | null,
  ) {}

  /** Undefined if the event would change nothing, and it is then counted here. */
  newsOf(customer: CustomerRow, event: number): OrderNews | undefined {
    const id = this.batch.printAt(this.batch.orders[event]);
    const next = this.#versionOf(event);
    const held = findOrder(customer, id);
    const isTaken = this.#isTaken(customer, event, id, next, held);
    const displaced = isTaken ? undefined : displacedBy(next, held);
    if (displaced)
      return { version: next.version, isSale: next.isSale, keys: next.keys, id, held, displaced };
    if (isTaken) this.admission.ignoredOrders++;
    this.admission.outcomes[event] = DUPLICATE;
    return undefined;
  }

  fold(customer: CustomerRow, event: number, news: OrderNews, onOrdered: OnOrdered): void {
    const { batch, admission } = this;
    const { id, version, isSale, keys, held, displaced } = news;
    const next: OrderPart = {
      version,
      time: batch.times[event],
      isSale,
      keys,
      formerId: this.#formerIdOf(event),
      shares: [],
      items: [],
    };
    if (!version.isCancelled) {
      next.shares = this.#sharesOf(customer, event, version);
      next.items = this.#itemsOf(event);
    }
    const before = displaced.find(({ time }) => time === next.time);
    // It comes too late to join a journey, but the steps that are in one already may stay.
    if (admission.isLate[event] === 1 && next.items.length > 0) {
      const wanted = new Set(next.items.map(({ itemId }) => itemId));
      if (displaced.length === 0) admission.lateSteps += next.items.length;
      next.items = before?.items.filter(({ itemId }) => wanted.has(itemId)) ?? [];
    }
    this.#replace(customer, id, [...held.filter((part) => !displaced.includes(part)), next], held);
    // New steps go in first, so that a journey which an edit leaves standing keeps its labels.
    const isKept = (i: number): boolean =>
      next.items[i]?.itemId === before?.items[i]?.itemId &&
      next.items[i]?.amount === before?.items[i]?.amount;
    for (const [i, item] of next.items.entries()) if (!isKept(i)) onOrdered(item, next.time, 1);
    for (const part of displaced)
      for (const [i, item] of part.items.entries())
        if (part !== before || !isKept(i)) onOrdered(item, part.time, -1);
  }

  /** For a purchase that has just been folded. Its order id is now theirs, whichever came first. */
  yieldTo(customer: CustomerRow, purchase: number, onOrdered: OnOrdered): void {
    const id = this.batch.printAt(this.batch.orders[purchase]);
    const held = findOrder(customer, id);
    const sales = held.filter(({ isSale, shares }) => isSale && shares.length > 0);
    if (sales.length === 0 || !markOf(ORDERS, customer.cold, customer.orders, id)) return;
    this.admission.ignoredOrders++;
    this.#replace(
      customer,
      id,
      held.filter(({ isSale }) => !isSale),
      held,
    );
    for (const { items, time } of sales) for (const item of items) onOrdered(item, time, -1);
  }

  /** Stores an order's parts. A later version of an order that already counts is not another sale. */
  #replace(customer: CustomerRow, id: Fingerprint, parts: OrderPart[], held: OrderPart[]): void {
    replaceOrder(customer, id, parts, held);
    const counts = countsAsSale(parts);
    if (counts !== countsAsSale(held)) this.admission.sales[counts ? 'added' : 'removed']++;
  }

  /** Whether purchases have counted it already. Format 1 read every file as purchases and refunds. */
  #isTaken(
    customer: CustomerRow,
    event: number,
    id: Fingerprint,
    next: Version,
    held: OrderPart[],
  ): boolean {
    const { batch, admission } = this;
    const isMarked = (order: Fingerprint): boolean =>
      markOf(ORDERS, customer.cold, customer.orders, order) !== undefined;
    if (next.isSale && isMarked(id)) return true;
    if (next.version.exportedAt === undefined) return false;
    const formerId = this.#formerIdOf(event);
    if (next.isSale && formerId && isMarked(formerId)) return true;
    if (this.upgradedUpTo === null || batch.times[event] > this.upgradedUpTo) return false;
    // It kept no id of a refund, nor of a sale whose column of orders it did not know.
    const day = admission.days[event];
    if (next.isSale) return isMarked(orderOfDay(day));
    const isNew = held.every((part) => part.isSale);
    return isNew && (ledgerOn(customer, day)?.refunded ?? 0) >= this.#refundedLinesOf(event);
  }

  #formerIdOf(event: number): Fingerprint | undefined {
    const text = this.batch.details.get(event)?.formerOrderId;
    return text === undefined ? undefined : fingerprintOfText(text);
  }

  #refundedLinesOf(event: number): number {
    const { amounts, lineStarts } = this.batch;
    return -amounts
      .subarray(lineStarts[event], lineStarts[event + 1])
      .reduce((sum, each) => sum + each, 0);
  }

  #versionOf(event: number): Version {
    const { batch } = this;
    const version = batch.details.get(event)?.order as OrderVersion;
    if (!version.isPartial) return { version, isSale: true, keys: NO_KEYS };
    const keys = new Set<number>();
    let hasSale = false;
    for (let line = batch.lineStarts[event]; line < batch.lineStarts[event + 1]; line++) {
      const [item, isSold] = [batch.items[line], isSale(batch, event, line)];
      const seed = mix(2 * this.admission.days[event] + Number(isSold));
      keys.add(
        (item === ABSENT
          ? seed
          : hashUtf8(batch.bytes, batch.startOf(item), batch.endOf(item), seed)) | 0,
      );
      hasSale ||= isSold;
    }
    return { version, isSale: hasSale, keys: [...keys] };
  }

  /** Each set of purchases gets the lines that pass its filter, and their part of the refund. */
  #sharesOf(customer: CustomerRow, event: number, { amount, refunded }: OrderVersion): Share[] {
    const { batch, admission, settings } = this;
    const currency = batch.details.get(event)?.currency;
    const inBase = (money: number): number => admission.rates?.inBase(money, currency) ?? money;
    const shareOf = (scope: number, mask: LineMask): Share => {
      const share: Share = { scope, change: emptyDay(admission.days[event]), categories: [] };
      const { change } = share;
      change.promotionOrders = Number(addLines(change, share.categories, batch, event, mask));
      change.orders = Number(change.lines > 0);
      const paid = inBase(amount);
      change.refunded += Math.round(inBase(refunded) * (paid === 0 ? 1 : change.spent / paid));
      share.categories = share.categories.filter(({ spent }) => spent > 0);
      return share;
    };
    const { lines, scopeLines } = admission;
    if (lines && !hasLine(batch, event, lines)) return [];
    const shares = [shareOf(0, lines)];
    for (const [i, mask] of scopeLines.entries()) {
      if (!hasLine(batch, event, mask)) continue;
      const scope = scopeOf(customer, settings.scopes[i].text);
      shares.push(shareOf(1 + customer.scopes.indexOf(scope), mask));
    }
    // A day that holds nothing is not kept, and so could not be taken out again.
    return shares.filter(({ change }) => change.lines + change.refunded > 0);
  }

  #itemsOf(event: number): OrderedItem[] {
    const { batch, admission } = this;
    const items: OrderedItem[] = [];
    for (let line = batch.lineStarts[event]; line < batch.lineStarts[event + 1]; line++) {
      if (
        batch.items[line] === ABSENT ||
        admission.lines?.[line] === 0 ||
        !isSale(batch, event, line)
      )
        continue;
      items.push({
        itemId: batch.textAt(batch.items[line]) as string,
        amount: batch.amounts[line],
      });
    }
    return items;
  }
}
