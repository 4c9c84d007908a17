import type { Customer } from '../customers/customer.js';
import { isVoid, type Journey, shapeOf } from '../customers/journeys/journey.js';
import { type Label, labelIn } from '../customers/label.js';
import { formatTime, MS_PER_DAY } from '../events/calendar.js';
import { toUnits } from '../events/decimal.js';
import type { Segmentation } from '../models/definitions/segmentation.js';
import type { Settings } from '../models/definitions/settings.js';
import {
  type CustomerSubject,
  journeySubject,
  type Subject,
} from '../models/definitions/subject.js';
import type { ActiveSegmentation, Models } from '../models/model.js';
import { assignSubject } from '../segments/assign-subject.js';
import type { Assignment, CurrentLabel } from '../segments/assigner.js';
import { type Cause, dayFor, subjectOf, type Transition } from './records.js';
import type { Moment } from './stream-clock.js';
import type { SweepStats } from './sweep-stats.js';

/**
 * For this long after a move, returning to the previous segment needs an event or a wide margin.
 */
const HOLD_BACK_DAYS = 10;
/**
 * `HOLD_BACK_DAYS` does not apply to a move whose model is replaced within this time, as happens in
 * a bulk load.
 */
const HASTY_MS = MS_PER_DAY / 24;

/**
 * Why a customer is being labelled. `load` means that a load of history is announcing its changes.
 */
export type Trigger = 'event' | 'sweep' | 'load';

type Member = Customer | Journey;

/**
 * Brings labels up to date as of one moment, and announces every change of name. While a changed
 * segmentation waits for its model, its labels stay as they are.
 */
export class Labeller {
  readonly #ofCustomers: ActiveSegmentation[];
  readonly #ofJourneys: { active: ActiveSegmentation; byShape: Assignment[] }[];
  readonly #time: string;

  constructor(
    private readonly settings: Settings,
    models: Models,
    readonly now: Moment,
    /** The day as of which everyone was last labelled. */
    private readonly sweptDay: number | null = null,
    /** Called for each transition. The callback must fill in the transition's id. */
    private readonly announce?: (transition: Transition) => void,
  ) {
    const of = (kind: Segmentation['subject']): ActiveSegmentation[] =>
      models
        .active(settings.segmentations)
        .filter(({ segmentation }) => segmentation.subject === kind);
    this.#ofCustomers = of('customer');
    this.#ofJourneys = of('journey').map((active) => ({ active, byShape: [] }));
    this.#time = formatTime(now.time);
  }

  get labelsJourneys(): boolean {
    return this.#ofJourneys.length > 0;
  }

  subjectOf(customer: Customer): CustomerSubject {
    return subjectOf(customer, dayFor(customer, this.now, this.settings), this.settings);
  }

  /** Returns whether a label changed. */
  labelCustomer(
    customer: Customer,
    subject: Subject,
    trigger: Trigger,
    stats?: SweepStats,
  ): boolean {
    let isChanged = false;
    let known = 0;
    for (const active of this.#ofCustomers) {
      const { segmentation } = active;
      const previous = labelIn(customer.labels, segmentation.name);
      const current = previous && this.#currentOf(previous, active, trigger, this.now.day);
      const assignment = assignSubject(active, subject, current);
      if (assignment) {
        known++;
        stats?.onLabelled(
          segmentation.name,
          customer.id,
          subject.factsFor(segmentation).revenue,
          assignment,
        );
      }
      if (previous?.id === assignment?.id && previous?.name === assignment?.name) continue;
      this.#move(customer, active, previous, assignment, trigger);
      isChanged = true;
    }
    return (
      (customer.labels.length > known && this.#retire(customer, 'customer', trigger)) || isChanged
    );
  }

  /** Counts a customer whose labels must not change yet, in the segments that they will have. */
  countCustomer(customer: Customer, subject: Subject, stats: SweepStats): void {
    for (const active of this.#ofCustomers) {
      const { segmentation } = active;
      const assignment =
        labelIn(customer.labels, segmentation.name) && assignSubject(active, subject);
      if (assignment)
        stats.onLabelled(
          segmentation.name,
          customer.id,
          subject.factsFor(segmentation).revenue,
          assignment,
        );
    }
  }

  /**
   * Labels a journey, and returns whether a label changed. There is no hysteresis: journeys do not
   * age, so they cannot oscillate at a border, and hysteresis would only bias them.
   */
  labelJourney(journey: Journey, trigger: Trigger, stats?: SweepStats): boolean {
    const isOver = isVoid(journey);
    const shape = isOver ? undefined : shapeOf(journey);
    let isChanged = false;
    let known = 0;
    for (const { active, byShape } of this.#ofJourneys) {
      const { name } = active.segmentation;
      let assignment = shape === undefined ? undefined : byShape[shape];
      if (!assignment && !isOver) {
        assignment = assignSubject(active, journeySubject(journey, this.now.day));
        if (assignment && shape !== undefined)
          byShape[shape] = { ...assignment, row: assignment.row.slice() };
      }
      if (assignment) {
        known++;
        stats?.onLabelled(name, journey.customerId, toUnits(journey.spent), assignment);
      }
      const previous = labelIn(journey.labels, name);
      if (previous?.id === assignment?.id && previous?.name === assignment?.name) continue;
      this.#move(journey, active, previous, assignment, trigger);
      isChanged = true;
    }
    return (
      (journey.labels.length > known && this.#retire(journey, 'journey', trigger)) || isChanged
    );
  }

  /** Announces that an id which is no longer a customer, or one of its journeys, leaves its segments. */
  release(member: Member, mergedInto: string | undefined, trigger: Trigger): void {
    const cause = trigger === 'load' ? 'model' : 'event';
    for (const previous of member.labels)
      this.#announce(member, previous, previous.name, null, cause, trigger, mergedInto);
  }

  /** Removes the labels of segmentations that are no longer in the config. */
  #retire(member: Member, kind: Segmentation['subject'], trigger: Trigger): boolean {
    const isWanted = ({ segmentation }: Label): boolean =>
      this.settings.segmentations.some(
        ({ name, subject }) => name === segmentation && subject === kind,
      );
    const retired = member.labels.filter((label) => !isWanted(label));
    member.labels = member.labels.filter(isWanted);
    for (const previous of retired)
      this.#announce(member, previous, previous.name, null, 'model', trigger);
    return retired.length > 0;
  }

  /**
   * The label to apply hysteresis to. The hold-back is counted in whole days, so that a move that
   * happens when it expires gets the cause `time`.
   */
  #currentOf(
    previous: Label,
    active: ActiveSegmentation,
    trigger: Trigger,
    day: number,
  ): CurrentLabel {
    const { id, left, since, modelVersion } = previous;
    if (trigger !== 'sweep' || left === null) return { id, justLeft: undefined };
    const wasHasty = this.now.time - since <= HASTY_MS && modelVersion !== active.version;
    const isHeldBack = !wasHasty && day - this.settings.calendar.dayOf(since) <= HOLD_BACK_DAYS;
    return { id, justLeft: isHeldBack ? left : undefined };
  }

  #move(
    member: Member,
    active: ActiveSegmentation,
    previous: Label | undefined,
    to: Assignment | undefined,
    trigger: Trigger,
  ): void {
    const next = to && {
      segmentation: active.segmentation.name,
      id: to.id,
      name: to.name,
      since: previous?.name === to.name ? previous.since : this.now.time,
      left: previous?.id === to.id ? previous.left : (previous?.id ?? null),
      modelVersion: active.version,
    };
    const { labels } = member;
    if (!next) labels.splice(labels.indexOf(previous as Label), 1);
    // Use a literal, because the first `push` to an empty array makes V8 allocate 17 slots.
    else if (labels.length === 0) member.labels = [next];
    else labels[previous ? labels.indexOf(previous) : labels.length] = next;
    if (!this.announce || previous?.name === next?.name) return;
    const cause = this.#causeOf(member, active, previous, to, trigger);
    const label = (next ?? previous) as Label;
    this.#announce(member, label, previous?.name ?? null, next?.name ?? null, cause, trigger);
  }

  /**
   * In a sweep, the cause is `model` if the current model would have made the same move as of the
   * last swept day, and otherwise `time`.
   */
  #causeOf(
    member: Member,
    active: ActiveSegmentation,
    previous: Label | undefined,
    now: Assignment | undefined,
    trigger: Trigger,
  ): Cause {
    if (trigger !== 'sweep') return trigger === 'event' ? 'event' : 'model';
    const day = this.sweptDay ?? this.now.day;
    if (day === this.now.day) return 'model';
    const isJourney = 'itemId' in member;
    const subject = isJourney ? journeySubject(member, day) : subjectOf(member, day, this.settings);
    const current =
      previous && !isJourney ? this.#currentOf(previous, active, trigger, day) : undefined;
    const then = assignSubject(active, subject, current);
    const isFirstModel = !current && then !== undefined;
    return isFirstModel || then?.id === now?.id ? 'model' : 'time';
  }

  #announce(
    member: Member,
    label: Label,
    from: string | null,
    to: string | null,
    cause: Cause,
    trigger: Trigger,
    mergedInto?: string,
  ): void {
    const isJourney = 'itemId' in member;
    this.announce?.({
      id: '',
      customerId: isJourney ? member.customerId : member.id,
      itemId: isJourney ? member.itemId : undefined,
      segmentation: label.segmentation,
      from,
      to,
      cause,
      time: this.#time,
      modelVersion: label.modelVersion,
      historic: trigger === 'load',
      mergedInto,
    });
  }
}
