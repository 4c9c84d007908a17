// The two ids of a merge may be in any two partitions, so it goes in steps, each an event for one id:
//
//   find        follows aliases from `customerId` to the person
//   claim       at `previousId`: unless it is someone's already, it becomes an alias, and sends
//   hand over   all that it held, which follows aliases to the person, who takes it over
//   finish      tells the person's partition that the claim is over, whether or not it succeeded.
//               Until then the person enters no audience, since the other id may be held out
//   unlink      from an erased person to each of their other ids
//
// Every other event for an alias is passed on to the id that it stands for. An e-mail address with
// capitals is an alias of its lower case without being stored as one. It still goes to its own partition
// first, because formats 1 and 2 may have stored a customer or an erasure under that spelling.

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

/** Admission has converted the lines of an order to the base currency, but not its total. */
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
  /** Events that are now for another id of this partition, to be folded next. */
  readonly redirected: number[] = [];
  /** New steps, for any partition. */
  readonly steps: Event[] = [];

  constructor(
    private readonly batch: EventBatch,
    private readonly admission: Admission,
    private readonly state: PartitionState,
    private readonly isLocal: (id: string) => boolean,
    /** Whether the partition keeps audiences, whose entries wait for the end of a merge. */
    private readonly hasAudiences: boolean,
  ) {}

  /** Before anything is folded: takes the events that have come to this partition for their order's key. */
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

  /** The id that an id with no customer stands for, if any. */
  aliasOf(id: string): string | undefined {
    const person = this.state.aliasOf(id) ?? inLowerCase(id);
    return person === id ? undefined : person;
  }

  /** For an event of an alias. Returns false if it is to be folded under this id after all. */
  passOn(event: number, id: string, person: string): boolean {
    const merge = this.batch.mergeOf(event);
    if (merge?.step === 'unlink' || (merge?.step === 'hand over' && endsCircle(merge.trail, id))) {
      if (this.state.aliasOf(id) !== undefined) this.state.setAlias(id, null);
      return false;
    }
    // An alias is someone's already. A claim goes on only to another spelling of the same address.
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
   * For an upgrade's claim on an id that is already a customer or an alias. If the claimant is only
   * another spelling of that id, it is the claimant who is merged. Returns whether that is so.
   */
  turnBack(event: number, id: string, { person }: Step<'claim'>, erasedAt: number | null): boolean {
    if (person === id || inLowerCase(person) !== id) return false;
    const time = Math.max(this.batch.times[event], (erasedAt ?? -1) + 1);
    this.steps.push(newMerge(id, time, { step: 'find', previousId: person, isUpgrade: true }));
    this.admission.outcomes[event] = PASSED_ON;
    return true;
  }

  /** Nothing of the person changes yet, since the claim may fail. */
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

  /** Returns whether `id` has become an alias. Its rows are then the caller's to delete. */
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

  /** For an erased person: erases their other ids, and the records of whose their orders are. */
  unlink(person: string, ids: readonly string[], sales: readonly Sale[], time: number): void {
    for (const id of ids)
      this.steps.push({ ...newMerge(id, time, { step: 'unlink' }), type: 'erase' });
    const keys = sales.map(({ orderKey }) => orderKey);
    for (const step of forgettingSteps(keys, [person, ...ids], time)) this.steps.push(step);
  }

  /** For an event that an erasure keeps out. If a handover was under way, its ids are erased too. */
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

/** Two merges at once, in two partitions, can close a circle. Its least id becomes a person again. */
function endsCircle(trail: readonly string[], id: string): boolean {
  const start = trail.indexOf(id);
  return start >= 0 && trail.slice(start).every((other) => id <= other);
}
