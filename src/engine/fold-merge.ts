// The two ids of a merge may be in different partitions, so a merge takes several steps. Each step
// is an event addressed to one id:
//
// - `find` follows aliases from `customerId` to the surviving customer, here called the person.
// - `claim` goes to `previousId`. Unless that id is already an alias, it becomes one, and hands
//   over.
// - `hand over` carries the previous id's state. It follows aliases to the person, who absorbs it.
// - `finish` tells the person's partition that the claim has ended, whether or not it succeeded.
//   Until then the person enters no audience, because the other id may be held out.
// - `unlink` goes from an erased person to each of their other ids.
//
// Any other event for an alias is forwarded to the alias's target. An e-mail address with capitals
// is an implicit alias of its lower-case form. Its events still go to its own partition first,
// because formats 1 and 2 may have stored a customer or an erasure under that spelling.

import type { CustomerRow } from '../customers/customer.js';
import { type Holding, handoverOf, idsIn, salesIn } from '../customers/handover.js';
import { carriedOn } from '../customers/sales/carried.js';
import type { Sale } from '../customers/sales/sale.js';
import { spread } from '../events/decimal.js';
import { inLowerCase } from '../events/email.js';
import { type Event, type MergeCondition, type MergeStep, newMerge } from '../events/event.js';
import { ABSENT, ADDRESSED, type EventBatch } from '../events/event-batch.js';
import { LIMITS } from '../events/limits.js';
import { refusePlaceholders } from '../events/placeholder-ids.js';
import { Refusal } from '../events/refusal.js';
import { type Admission, ANONYMOUS, APPLIED, DUPLICATE, PASSED_ON } from './admission.js';
import { forgetOwner, forgettingSteps, routeOrder } from './order-owners.js';
import type { PartitionState } from './partition-state.js';

export const TOO_MANY_IDS = new Refusal(
  'limit',
  `previousId would give one person more than ${LIMITS.ids} ids`,
);

type Step<Name> = Extract<MergeStep, { step: Name }>;

function meets(customer: CustomerRow | undefined, condition: MergeCondition, day: number): boolean {
  if (condition === 'unknown' || !customer) return condition === 'unknown' && !customer;
  return carriedOn(customer.sales, day, 'lines') > 0;
}

/**
 * Converts an order's lines back to its own currency, so that it can be forwarded. Admission has
 * converted the lines to the base currency, but not the total.
 */
function inOwnCurrency(version: Event): Event {
  const { lines, order } = version;
  if (!order || order.isPartial) return version;
  const amounts = spread(
    order.amount,
    lines.map(({ amount }) => amount),
  );
  for (const [i, line] of lines.entries()) line.amount = amounts[i];
  return version;
}

/** Follows the aliases and merges of one batch. */
export class MergeFold {
  /** The events that were redirected to another id in this partition, to be folded next. */
  readonly redirected: number[] = [];
  /** New merge steps, which may be for any partition. */
  readonly steps: Event[] = [];

  constructor(
    private readonly batch: EventBatch,
    private readonly admission: Admission,
    private readonly state: PartitionState,
    private readonly isLocal: (id: string) => boolean,
    /** Whether the partition has audiences, whose entries must wait until a merge ends. */
    private readonly hasAudiences: boolean,
  ) {}

  /**
   * Handles the events that were routed to this partition by their order key (see order-owners.ts).
   * Call it before anything is folded.
   */
  routeOrders(): void {
    const { batch, admission } = this;
    const { outcomes } = admission;
    for (let event = 0; event < batch.count; event++) {
      const merge = batch.mergeOf(event);
      if (merge?.step === 'forget order') {
        forgetOwner(this.state.rows, batch.textAt(batch.customers[event]) as string, merge.ids);
        outcomes[event] = PASSED_ON;
      }
      if (batch.orderKeys[event] === ABSENT || batch.has(event, ADDRESSED)) continue;
      if (outcomes[event] !== APPLIED && outcomes[event] !== ANONYMOUS) continue;
      const arrived = inOwnCurrency(batch.event(event));
      const routed = routeOrder(this.state.rows, arrived);
      if (routed === 'older') outcomes[event] = DUPLICATE;
      else if (routed instanceof Refusal) admission.refuse(event, routed);
      else {
        const { version, cancellation } = routed;
        if (cancellation) this.steps.push(cancellation);
        if (version?.customerId === undefined) outcomes[event] = ANONYMOUS;
        else if (version !== arrived) {
          this.steps.push({ ...version, isAddressed: true });
          outcomes[event] = PASSED_ON;
        }
      }
      if (outcomes[event] !== APPLIED || this.isLocal(arrived.customerId as string)) continue;
      outcomes[event] = PASSED_ON;
      admission.passedOn.push(event);
    }
  }

  /** The target of a stored or implicit alias, or undefined if `id` is not an alias. */
  aliasOf(id: string): string | undefined {
    const person = this.state.aliasOf(id) ?? inLowerCase(id);
    return person === id ? undefined : person;
  }

  /**
   * Forwards an event for the alias `id` to `person`. Returns false if the event must instead be
   * folded under `id`.
   */
  passOn(event: number, id: string, person: string): boolean {
    const merge = this.batch.mergeOf(event);
    if (merge?.step === 'unlink' || (merge?.step === 'hand over' && breaksCycle(merge.trail, id))) {
      if (this.state.aliasOf(id) !== undefined) this.state.setAlias(id, null);
      return false;
    }
    // An id that is already an alias cannot be claimed. The claim is forwarded only if the target
    // is another spelling of the same address.
    if (
      merge?.step === 'claim' &&
      (person === merge.person || inLowerCase(person) !== inLowerCase(id))
    ) {
      this.admission.outcomes[event] = DUPLICATE;
      this.#finish(event, merge);
    } else if (merge?.step === 'hand over')
      this.#redirect(event, person, { ...merge, trail: [...merge.trail, id] });
    else this.#redirect(event, person, merge);
    return true;
  }

  /**
   * Handles an upgrade's claim on an id that is already a customer or an alias. If the claimant is
   * just another spelling of that id, the merge is reversed, so that the claimant is merged into
   * `id`. Returns whether it was reversed.
   */
  turnBack(event: number, id: string, { person }: Step<'claim'>, erasedAt: number | null): boolean {
    if (person === id || inLowerCase(person) !== id) return false;
    const time = Math.max(this.batch.times[event], (erasedAt ?? -1) + 1);
    this.steps.push(newMerge(id, time, { step: 'find', previousId: person, isUpgrade: true }));
    this.admission.outcomes[event] = PASSED_ON;
    return true;
  }

  /**
   * Sends a claim to the previous id. The person is not changed yet, because the claim may fail.
   */
  find(
    event: number,
    id: string,
    person: CustomerRow | undefined,
    { previousId, onlyIf, isUpgrade }: Step<'find'>,
  ): void {
    const room = LIMITS.ids - 1 - (person?.otherIds ?? 0);
    if (previousId === id) {
      this.admission.outcomes[event] = DUPLICATE;
      return;
    }
    // An earlier release may have merged the id that was sent into a placeholder.
    const refusal = refusePlaceholders(id, previousId);
    if (refusal) {
      this.admission.refuse(event, refusal);
      return;
    }
    const isAwaited = (this.hasAudiences && !isUpgrade && !this.isLocal(previousId)) || undefined;
    if (isAwaited) this.state.countPendingMerge(id, 1);
    this.#redirect(event, previousId, {
      step: 'claim',
      person: id,
      room,
      onlyIf,
      isAwaited,
      isUpgrade,
    });
  }

  /** Returns whether `id` has become an alias. If so, the caller must delete its rows. */
  claim(
    event: number,
    id: string,
    customer: CustomerRow | undefined,
    claim: Step<'claim'>,
  ): boolean {
    const isMerged = this.#tryClaim(event, id, customer, claim);
    this.#finish(event, claim);
    return isMerged;
  }

  #tryClaim(
    event: number,
    id: string,
    customer: CustomerRow | undefined,
    { person, room, onlyIf, isUpgrade }: Step<'claim'>,
  ): boolean {
    if (onlyIf && !meets(customer, onlyIf, this.admission.days[event])) {
      this.admission.outcomes[event] = DUPLICATE;
      return false;
    }
    if (1 + (customer?.otherIds ?? 0) > room) {
      this.admission.refuse(event, TOO_MANY_IDS);
      return false;
    }
    for (const holdings of handoverOf(id, customer))
      this.#addStep(event, person, {
        step: 'hand over',
        holdings,
        trail: [id],
        isUpgrade: customer && isUpgrade,
      });
    this.state.setAlias(id, person);
    return true;
  }

  /**
   * Queues the steps that erase an erased person's other ids, and the owner records of their
   * orders.
   */
  unlink(person: string, ids: readonly string[], sales: readonly Sale[], time: number): void {
    for (const id of ids)
      this.steps.push({ ...newMerge(id, time, { step: 'unlink' }), type: 'erase' });
    const keys = sales.map(({ orderKey }) => orderKey);
    for (const step of forgettingSteps(keys, [person, ...ids], time)) this.steps.push(step);
  }

  /**
   * Cleans up after an event that is dropped because of an erasure. If it is a handover, the ids
   * that it carries are erased too.
   */
  keepOut(event: number, id: string, erasedAt: number): void {
    const { batch } = this;
    const merge = batch.mergeOf(event);
    this.steps.push(...forgettingSteps([batch.textAt(batch.orderKeys[event])], [id], erasedAt));
    if (merge?.step === 'hand over') {
      const holdings = merge.holdings as Holding[];
      this.unlink(merge.trail[0], idsIn(holdings), salesIn(holdings), erasedAt);
    }
    if (merge?.step === 'claim') this.#finish(event, merge);
  }

  #finish(event: number, { person, isAwaited }: Step<'claim'>): void {
    if (isAwaited) this.#addStep(event, person, { step: 'finish' });
  }

  #addStep(event: number, customerId: string, merge: MergeStep): void {
    const { times, history } = this.batch;
    this.steps.push({
      ...newMerge(customerId, times[event], merge),
      historic: history[event] > 0 || undefined,
    });
  }

  #redirect(event: number, customerId: string, merge: MergeStep | undefined): void {
    const { batch, admission } = this;
    if (merge) batch.merges.set(event, merge);
    batch.customers[event] = batch.addText(customerId);
    const isLocal = this.isLocal(customerId);
    admission.outcomes[event] = isLocal ? APPLIED : PASSED_ON;
    if (isLocal) this.redirected.push(event);
    else admission.passedOn.push(event);
  }
}

/**
 * Concurrent merges in two partitions can form a cycle of aliases. Returns whether `id` is the
 * smallest id in such a cycle, and so must become a customer again.
 */
function breaksCycle(trail: readonly string[], id: string): boolean {
  const start = trail.indexOf(id);
  return start >= 0 && trail.slice(start).every((other) => id <= other);
}
