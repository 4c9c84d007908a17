import { JourneyScans } from '../audiences/journey-scans.js';
import {
  type Announce,
  changeIdOf,
  moveTo,
  type Turn,
  updateMembership,
} from '../audiences/membership.js';
import { Outbox } from '../audiences/outbox.js';
import { Prospect } from '../audiences/prospect.js';
import { Timers } from '../audiences/timers.js';
import type { CustomerRow } from '../customers/customer.js';
import { OUT } from '../customers/membership.js';
import { formatTime, MS_PER_DAY } from '../events/calendar.js';
import { expenseModelOf } from '../forecast/predictions.js';
import { type Audience, anyReadsJourneys } from '../models/definitions/audience.js';
import { needsOfConfig } from '../models/definitions/conditions.js';
import type { Settings } from '../models/definitions/settings.js';
import type { CustomerSubject } from '../models/definitions/subject.js';
import type { UnknownName } from '../models/definitions/unknown-names.js';
import { EXPENSE, type Models, SPEND } from '../models/model.js';
import { AttributeNames } from './attribute-names.js';
import { AudienceGate } from './audience-gate.js';
import type { Mismatches } from './mismatch-counter.js';
import type { Outputs } from './outputs.js';
import type { PartitionState } from './partition-state.js';
import { dayFor, subjectOf } from './records.js';
import type { Moment } from './stream-clock.js';

/** Each day's sweep sets timers anew, so none need look further ahead. */
const TIMER_REACH_MS = 2 * MS_PER_DAY;
const TIMERS_AT_ONCE = 256;
/** An audience that is put back within this long of someone's entry still has their cooldown and trial. */
const KEPT_AFTER_REMOVAL_MS = 90 * MS_PER_DAY;

/**
 * Why someone is looked at. Only `news` can make them enter an audience that is new or changed. An
 * `undo` makes nobody enter, since the corrected sales are often about to be sent. Nor does an `upgrade`.
 */
type Reason = 'news' | 'sweep' | 'undo' | 'upgrade';

/** Keeps one partition's customers in the right audiences, and announces each entry and exit. */
export class AudienceUpdater {
  readonly outbox: Outbox;
  /** Whether browsing alone can change a membership. */
  readonly readsJourneys: boolean;
  readonly attributeNames: AttributeNames;
  /** Rises when everyone must be looked at again, because an audience now admits those it turned away. */
  revision = 0;
  /** As the last sweep counted them. */
  mismatches: Mismatches = {};
  readonly #gates: Map<Audience, AudienceGate>;
  /** The gates that have turned someone away, each with whether the whole audience was waiting. */
  readonly #closed = new Map<AudienceGate, boolean>();
  readonly #timers = new Timers();
  readonly #scans = new JourneyScans();
  /** The audiences that do not call `journeys()`. */
  readonly #withoutJourneys: Audience[];
  readonly #byName: Map<string, Audience>;
  /** Those that were added or changed, or have waited for an attribute, until a sweep has found everyone who already matches. */
  #unsettled: Audience[];

  constructor(
    private readonly settings: Settings,
    private readonly state: PartitionState,
    private readonly models: Models,
    wallTime: number,
  ) {
    const { audiences } = settings;
    const { progress } = state;
    this.outbox = new Outbox(state.rows, progress);
    const needed = new Set(needsOfConfig(settings).flatMap(({ attributes }) => attributes));
    const names = new AttributeNames(state.rows, needed, wallTime);
    this.attributeNames = names;
    this.#gates = new Map(
      audiences.map((each) => [each, new AudienceGate(each, settings, models, names)]),
    );
    this.readsJourneys = anyReadsJourneys(audiences);
    this.#withoutJourneys = audiences.filter((each) => !anyReadsJourneys([each]));
    this.#byName = new Map(audiences.map((each) => [each.name, each]));
    this.#unsettled = audiences.filter(
      ({ name, signature, entersExisting }) =>
        progress.customers > 0 && !entersExisting && progress.audiences[name] !== signature,
    );
    this.settle([]);
  }

  get isSettled(): boolean {
    return this.#unsettled.length === 0;
  }

  /** What an audience is waiting for before it takes anyone in. */
  awaitedBy(audience: Audience): readonly UnknownName[] {
    return this.#gateOf(audience).awaited;
  }

  /** Between batches. `mayHaveMore` says that rows of a table may lie in unread input. */
  advance(mayHaveMore: boolean, wallTime: number): void {
    this.attributeNames.advance(mayHaveMore, wallTime);
    for (const [gate, wasWaiting] of this.#closed) {
      if (wasWaiting ? gate.awaited.length > 0 : gate.isRestricted) continue;
      this.#closed.delete(gate);
      this.revision++;
    }
  }

  /** The unsettled ones that a sweep can settle: a model that is still to come would bring everyone in at once. */
  settleable(): Audience[] {
    const { models, settings } = this;
    const active = models.active(settings.segmentations).map((each) => each.segmentation.name);
    if (models.get(SPEND)) active.push(SPEND);
    if (expenseModelOf(models, settings)) active.push(EXPENSE);
    return this.#unsettled.filter(
      (each) =>
        this.awaitedBy(each).length === 0 && each.models.every((name) => active.includes(name)),
    );
  }

  settle(audiences: readonly Audience[]): void {
    this.#unsettled = this.#unsettled.filter((each) => !audiences.includes(each));
    const settled = this.settings.audiences.filter((each) => !this.#unsettled.includes(each));
    this.state.progress.audiences = Object.fromEntries(
      settled.map(({ name, signature }) => [name, signature]),
    );
  }

  /** Treats an audience as changed: those who match at the next sweep are existing members. */
  unsettle(audience: Audience): void {
    if (audience.entersExisting || this.#unsettled.includes(audience)) return;
    this.#unsettled.push(audience);
    this.settle([]);
  }

  /** For all that is done as of one moment. */
  turnAt(now: Moment, wallTime: number, outputs: Outputs): Turn {
    const time = formatTime(now.time);
    const announce: Announce = (customer, membership, change) => {
      const { audience } = membership;
      const news = {
        id: changeIdOf(customer, membership, change),
        audience,
        customerId: customer.id,
        change,
        time,
      };
      if (this.#byName.get(audience)?.webhook) this.outbox.add(news, wallTime);
      else this.outbox.addBehindKept(news);
      outputs.audienceChange?.(news);
    };
    return { ...now, wallTime, announce };
  }

  /** To ask a condition of someone, with nothing changed. */
  prospectOf(
    customer: CustomerRow,
    now: Moment,
    subject = this.#subjectOf(customer, now),
  ): Prospect {
    const { settings, models } = this;
    const time =
      subject.today > now.day
        ? settings.calendar.instantOf(subject.today * MS_PER_DAY)
        : now.watermark;
    return new Prospect(customer, subject, time, settings, models);
  }

  /** Returns whether the row has changed. The labels must be up to date. */
  update(customer: CustomerRow, subject: CustomerSubject, turn: Turn, reason: Reason): boolean {
    const isDeferred =
      reason === 'news' && this.readsJourneys && this.#scans.defer(customer, turn.wallTime);
    const audiences = isDeferred ? this.#withoutJourneys : this.settings.audiences;
    return this.#update(audiences, customer, subject, turn, reason);
  }

  /** Before events are folded: what was so until then is no news to an audience that is new. */
  noteExisting(customer: CustomerRow, turn: Turn): boolean {
    if (this.isSettled) return false;
    return this.#update(this.#unsettled, customer, this.#subjectOf(customer, turn), turn, 'sweep');
  }

  /** Ends the memberships of audiences that the config no longer has. Returns whether the row has changed. */
  retire(customer: CustomerRow, { time, announce }: Turn): boolean {
    let isChanged = false;
    for (const own of customer.memberships) {
      if (this.#byName.has(own.audience)) continue;
      const isOver = own.enteredAt === null || own.enteredAt < time - KEPT_AFTER_REMOVAL_MS;
      isChanged ||= isOver || own.state !== OUT;
      moveTo(OUT, own, customer, announce);
      if (isOver) customer.memberships = customer.memberships.filter((each) => each !== own);
    }
    return isChanged;
  }

  /** For an id that has been erased, or has become an alias. */
  release(customer: CustomerRow, { announce }: Turn): void {
    for (const own of customer.memberships) moveTo(OUT, own, customer, announce);
  }

  hasDueTimers(time: number, wallTime: number): boolean {
    return this.#timers.isDue(time) || this.#scans.next(wallTime) !== undefined;
  }

  /** Looks at some of the customers whose time has come. Returns how many have changed. */
  ringTimers(turn: Turn): number {
    const due = this.#timers.take(turn.watermark, TIMERS_AT_ONCE);
    let changed = due.filter((id) =>
      this.#revisit(id, turn, (customer, subject) => this.update(customer, subject, turn, 'news')),
    ).length;
    const scanned = this.#scans.next(turn.wallTime);
    if (scanned === undefined) return changed;
    this.#scans.remove(scanned);
    const { audiences } = this.settings;
    if (
      this.#revisit(scanned, turn, (customer, subject) =>
        this.#update(audiences, customer, subject, turn, 'news'),
      )
    )
      changed++;
    return changed;
  }

  /** Returns whether `update` has changed the customer, who is then saved. */
  #revisit(
    id: string,
    turn: Turn,
    update: (customer: CustomerRow, subject: CustomerSubject) => boolean,
  ): boolean {
    const customer = this.state.find(id);
    if (!customer || customer.isHeld || !update(customer, this.#subjectOf(customer, turn)))
      return false;
    this.state.save(customer);
    return true;
  }

  #gateOf(audience: Audience): AudienceGate {
    return this.#gates.get(audience) as AudienceGate;
  }

  /** Whether someone who matches may become a member now. A quiet member is sent nothing, so needs no row. */
  #admits(audience: Audience, customer: CustomerRow, isQuiet: boolean): boolean {
    const gate = this.#gateOf(audience);
    const isWaiting = gate.awaited.length > 0;
    if (!isWaiting && (isQuiet || !gate.expectsRowOf(customer))) return true;
    if (isWaiting || !this.#closed.has(gate)) this.#closed.set(gate, isWaiting);
    // Those who match when the wait ends are existing members, as those of a new audience are.
    if (gate.awaitsAttribute) this.unsettle(audience);
    return false;
  }

  #subjectOf(customer: CustomerRow, now: Moment): CustomerSubject {
    return subjectOf(customer, dayFor(customer, now, this.settings), this.settings);
  }

  #update(
    audiences: readonly Audience[],
    customer: CustomerRow,
    subject: CustomerSubject,
    turn: Turn,
    reason: Reason,
  ): boolean {
    if (audiences.length === 0 || this.state.pendingMergesOf(customer.id) > 0) return false;
    const prospect = this.prospectOf(customer, turn, subject);
    let isChanged = false;
    for (const audience of audiences) {
      const isQuiet = reason === 'sweep' ? this.#unsettled.includes(audience) : reason !== 'news';
      const admits = (): boolean => this.#admits(audience, customer, isQuiet);
      if (updateMembership(audience, prospect, turn, isQuiet, admits)) isChanged = true;
    }
    if (prospect.nextChange < prospect.time + TIMER_REACH_MS)
      this.#timers.set(prospect.nextChange, customer.id);
    return isChanged;
  }
}
