import { JourneyScans } from '../audiences/journey-scans.js';
import { type Mode, moveTo, type Turn, updateMembership } from '../audiences/membership.js';
import { mayContact, type Now } from '../audiences/obstacles.js';
import { Outbox } from '../audiences/outbox.js';
import { Prospect } from '../audiences/prospect.js';
import { Timers } from '../audiences/timers.js';
import { isTrialOf } from '../audiences/trial.js';
import type { CustomerRow } from '../customers/customer.js';
import { hasEntered, OUT, WAITING } from '../customers/membership.js';
import { MS_PER_DAY } from '../events/calendar.js';
import { expenseModelOf } from '../forecast/predictions.js';
import type { Audience } from '../models/definitions/audience.js';
import { needsOfConfig } from '../models/definitions/conditions.js';
import type { Settings } from '../models/definitions/settings.js';
import type { CustomerSubject } from '../models/definitions/subject.js';
import type { UnknownName } from '../models/definitions/unknown-names.js';
import { EXPENSE, type Models, SPEND } from '../models/model.js';
import { announcerAt } from './announcer.js';
import { AttributeNames } from './attribute-names.js';
import { AudienceGate } from './audience-gate.js';
import { AudienceRoster, type Unsettled } from './audience-roster.js';
import { DestinationSync } from './destination-sync.js';
import type { Mismatches } from './mismatch-counter.js';
import type { Outputs } from './outputs.js';
import type { PartitionState } from './partition-state.js';
import { dayFor, subjectOf } from './records.js';
import type { Moment } from './stream-clock.js';

/** Timers are set at most this far ahead. Each day's sweep sets them again. */
const TIMER_REACH_MS = 2 * MS_PER_DAY;
const TIMERS_AT_ONCE = 256;
/**
 * A removed audience's memberships are kept for this long after their last entry, so that cooldowns
 * and trials survive if the audience is added back.
 */
const KEPT_AFTER_REMOVAL_MS = 90 * MS_PER_DAY;

/**
 * Why a customer's memberships are being updated, which limits the audiences that they can enter.
 * - `news`: an event changed them. They can enter any audience, even an unsettled one.
 * - `sweep` and `timer`: they cannot enter an unsettled audience.
 * - `load`: a load of history has ended. They also cannot enter an audience that starts flows.
 * - `silent`: they enter none. After an undo, for example, corrected sales are often about to
 *   follow.
 */
type Reason = 'news' | 'load' | 'timer' | 'sweep' | 'silent';

/** Keeps one partition's customers in the right audiences, and announces each entry and exit. */
export class AudienceUpdater {
  readonly roster: AudienceRoster;
  readonly outbox: Outbox;
  readonly sync: DestinationSync;
  readonly attributeNames: AttributeNames;
  /**
   * Incremented when every customer must be evaluated again, because an audience has changed or its
   * gate has opened.
   */
  revision = 0;
  /** The type mismatches in conditions, as the last sweep counted them. */
  mismatches: Mismatches = {};
  #gates = new Map<string, AudienceGate>();
  /** The gates that have kept someone out. The value is whether the whole audience was waiting. */
  readonly #closed = new Map<AudienceGate, boolean>();
  readonly #timers = new Timers();
  readonly #scans = new JourneyScans();

  constructor(
    private readonly settings: Settings,
    private readonly state: PartitionState,
    private readonly models: Models,
    wallTime: number,
  ) {
    this.roster = new AudienceRoster(state);
    this.outbox = new Outbox(state.rows, state.progress, settings.destinations);
    this.sync = new DestinationSync(settings, models, state.rows, this.outbox);
    this.attributeNames = new AttributeNames(state.rows, wallTime);
  }

  /** The audiences from the config and the saved ones, highest priority first. */
  get all(): readonly Audience[] {
    return this.roster.all;
  }

  /** Whether browsing alone can change a membership. */
  get readsJourneys(): boolean {
    return this.roster.withoutJourneys.length < this.all.length;
  }

  /** Puts these audiences in effect. Call it between batches. */
  configure(audiences: readonly Audience[]): void {
    const { settings, models, attributeNames: names } = this;
    this.state.setAudienceConditions(audiences.map(({ when }) => when.expression));
    names.needed = new Set(
      needsOfConfig({ ...settings, audiences }).flatMap(({ attributes }) => attributes),
    );
    this.#gates = new Map(
      audiences.map((each) => [each.name, new AudienceGate(each, settings, models, names)]),
    );
    this.#closed.clear();
    this.roster.replace(audiences);
    this.revision++;
  }

  /** The attributes and segments that an audience is waiting for before anyone can enter. */
  awaitedBy(audience: Audience): readonly UnknownName[] {
    return this.#gateOf(audience).awaited;
  }

  /**
   * Opens the gates whose data has arrived. Call it between batches. `mayHaveMore` says that unread
   * input may hold more rows of a table.
   */
  advance(mayHaveMore: boolean, wallTime: number): void {
    this.attributeNames.advance(mayHaveMore, wallTime);
    for (const [gate, wasWaiting] of this.#closed) {
      if (wasWaiting ? gate.awaited.length > 0 : gate.isRestricted) continue;
      this.#closed.delete(gate);
      this.revision++;
    }
  }

  /**
   * The unsettled audiences that a sweep starting now can settle. An audience that waits for data
   * or a model is left out, because everyone would otherwise enter at once when that arrived.
   */
  settleable(): Unsettled[] {
    const { models, settings } = this;
    const active = models.active(settings.segmentations).map((each) => each.segmentation.name);
    if (models.get(SPEND)) active.push(SPEND);
    if (expenseModelOf(models, settings)) active.push(EXPENSE);
    return this.all
      .filter(
        (each) =>
          this.awaitedBy(each).length === 0 && each.models.every((name) => active.includes(name)),
      )
      .flatMap((each) => this.roster.unsettledOf(each) ?? []);
  }

  nowOf({ time, watermark }: Moment): Now {
    return { today: this.settings.calendar.dayOf(time), watermark };
  }

  /** Builds the context for all membership updates that happen at one moment. */
  turnAt(now: Moment, wallTime: number, outputs: Outputs): Turn {
    const { settings, models, roster, outbox } = this;
    const announce = announcerAt(now, wallTime, outputs, { settings, models, roster, outbox });
    return { ...now, ...this.nowOf(now), wallTime, contact: settings.contact, announce };
  }

  /** A read-only view of a customer, on which conditions can be evaluated. */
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

  /**
   * Updates a customer's memberships, and returns whether the row has changed. The labels must be
   * up to date.
   */
  update(customer: CustomerRow, subject: CustomerSubject, turn: Turn, reason: Reason): boolean {
    const mayDefer = reason === 'news' || reason === 'timer';
    const isDeferred = mayDefer && this.readsJourneys && this.#scans.defer(customer, turn.wallTime);
    if (!isDeferred) return this.#update(this.all, customer, subject, turn, reason);
    const hasLeft = this.enforceConsent(customer, turn);
    return this.#update(this.roster.withoutJourneys, customer, subject, turn, reason) || hasLeft;
  }

  /**
   * Ends the memberships of a customer who may not be contacted, even while other updates are
   * deferred.
   */
  enforceConsent(customer: CustomerRow, turn: Turn): boolean {
    if (customer.memberships.length === 0 || mayContact(customer, turn.contact)) return false;
    const entered = customer.memberships.filter(hasEntered);
    for (const own of entered) moveTo(WAITING, own, customer, turn, 'optedOut');
    return entered.length > 0;
  }

  /**
   * Marks a customer as skipped in each unsettled audience that they already match. Call it before
   * their events are folded. With `isAfterLoad`, it does the same for audiences that start flows,
   * because a load of history made the customer match those.
   */
  noteExisting(customer: CustomerRow, turn: Turn, isAfterLoad = false): boolean {
    const { roster } = this;
    if (roster.isSettled && !isAfterLoad) return false;
    const skipping = this.all.filter(
      (each) => roster.unsettledOf(each) || (isAfterLoad && each.startsFlows),
    );
    return this.#update(skipping, customer, this.#subjectOf(customer, turn), turn, 'silent');
  }

  /**
   * Ends the memberships of audiences that no longer exist, and completes the `measurement` of
   * trials that lack its hash (see `isTrialOf`). Returns whether the row has changed.
   */
  tidy(customer: CustomerRow, turn: Turn): boolean {
    const keptFrom = turn.time - Math.max(KEPT_AFTER_REMOVAL_MS, turn.contact.minMs);
    let isChanged = false;
    for (const own of customer.memberships) {
      const audience = this.roster.named(own.audience);
      if (audience) {
        const trial = own.trials.find((each) => isTrialOf(audience, each));
        isChanged ||= trial !== undefined && trial.measurement !== audience.measurement;
        if (trial) trial.measurement = audience.measurement;
        continue;
      }
      const isOver = own.enteredAt === null || own.enteredAt < keptFrom;
      isChanged ||= isOver || own.state !== OUT;
      moveTo(OUT, own, customer, turn, 'removed');
      if (!isOver) continue;
      customer.memberships = customer.memberships.filter((each) => each !== own);
      customer.droppedEntries = Math.max(customer.droppedEntries, own.entries);
    }
    return isChanged;
  }

  /** Ends all memberships of an id that has been erased, or has become an alias. */
  release(customer: CustomerRow, turn: Turn, cause: 'erased' | 'merged'): void {
    for (const own of customer.memberships) moveTo(OUT, own, customer, turn, cause);
  }

  hasDueTimers(time: number, wallTime: number): boolean {
    return this.#timers.isDue(time) || this.#scans.next(wallTime) !== undefined;
  }

  /**
   * Updates up to `TIMERS_AT_ONCE` customers whose timers are due, and runs one deferred journey
   * scan. Returns how many customers have changed.
   */
  fireTimers(turn: Turn): number {
    const due = this.#timers.take(turn.watermark, TIMERS_AT_ONCE);
    let changed = due.filter((id) =>
      this.#revisit(id, turn, (customer, subject) => this.update(customer, subject, turn, 'timer')),
    ).length;
    const scanned = this.#scans.next(turn.wallTime);
    if (scanned === undefined) return changed;
    this.#scans.remove(scanned);
    if (
      this.#revisit(scanned, turn, (customer, subject) =>
        this.#update(this.all, customer, subject, turn, 'news'),
      )
    )
      changed++;
    return changed;
  }

  /**
   * Runs `update` on a stored customer. If that changes the customer, saves them and returns true.
   */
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

  #gateOf({ name }: Audience): AudienceGate {
    return this.#gates.get(name) as AudienceGate;
  }

  /**
   * Whether the audience's gate is open. An entry must also wait for the customer's own row, if a
   * table with one of the audience's attributes is still arriving.
   */
  #admits(audience: Audience, customer: CustomerRow, isEntry: boolean): boolean {
    const gate = this.#gateOf(audience);
    const isWaiting = gate.awaited.length > 0;
    if (!isWaiting && !(isEntry && gate.expectsRowOf(customer))) return true;
    if (isWaiting || !this.#closed.has(gate)) this.#closed.set(gate, isWaiting);
    // Customers who match when the wait ends are skipped, as they are when an audience is added.
    if (gate.awaitsAttribute) this.roster.unsettle(audience);
    return false;
  }

  #subjectOf(customer: CustomerRow, now: Moment): CustomerSubject {
    return subjectOf(customer, dayFor(customer, now, this.settings), this.settings);
  }

  #modeOf(audience: Audience, reason: Reason): Mode {
    if (reason === 'silent') return reason;
    if (reason === 'load' && audience.startsFlows) return 'settling';
    return reason !== 'news' && this.roster.unsettledOf(audience) ? 'settling' : 'open';
  }

  #update(
    audiences: readonly Audience[],
    customer: CustomerRow,
    subject: CustomerSubject,
    turn: Turn,
    reason: Reason,
  ): boolean {
    if (audiences.length === 0) return false;
    if (this.state.pendingMergesOf(customer.id) > 0) return this.enforceConsent(customer, turn);
    const prospect = this.prospectOf(customer, turn, subject);
    const admits = (audience: Audience, isEntry: boolean): boolean =>
      this.#admits(audience, customer, isEntry);
    let isChanged = false;
    for (const audience of audiences)
      if (updateMembership(audience, prospect, turn, this.#modeOf(audience, reason), admits))
        isChanged = true;
    if (prospect.nextChange < prospect.time + TIMER_REACH_MS)
      this.#timers.set(prospect.nextChange, customer.id);
    return isChanged;
  }
}
