import { MS_PER_DAY } from '../events/calendar.js';
import { extractFeatures, type FeatureRow } from '../models/definitions/extract-features.js';
import type { Segmentation } from '../models/definitions/segmentation.js';
import type { Settings } from '../models/definitions/settings.js';
import { CustomerSubject, journeySubject, type Subject } from '../models/definitions/subject.js';
import type { ActiveSegmentation, Models } from '../models/model.js';
import type { Assignment, CurrentLabel } from '../models/segments/assigner.js';
import type { Customer, Label } from '../state/customer.js';
import type { Journey } from '../state/journey.js';
import type { Cause, Transition } from './records.js';
import type { Moment } from './stream-clock.js';

/** For this long, going back to the last segment takes an event or a wide margin. */
const SETTLING_MS = 10 * MS_PER_DAY;
/** A move by a model that is replaced this soon, as in a bulk load, is not worth holding on to. */
const HASTY_MS = MS_PER_DAY / 24;

/** Sees every subject that is labelled, or would be if there were a model. */
export type Witness = (
  segmentation: Segmentation,
  featureRow: FeatureRow,
  assignment?: Assignment,
) => void;

/** The customer or journey on some day. */
const subjectOf = (member: Customer | Journey, today: number, { promotions }: Settings): Subject =>
  'itemId' in member
    ? journeySubject(member, today)
    : new CustomerSubject(member, { today, promotions });

function labelIn(labels: readonly Label[], segmentation: string): Label | undefined {
  for (const label of labels) if (label.segmentation === segmentation) return label;
  return undefined;
}

/** Brings labels up to date as of one moment, and announces every change of name. */
export class Labeller {
  /** In the order of the settings' segmentations. */
  readonly #active: (ActiveSegmentation | undefined)[];
  readonly #time: string;

  constructor(
    private readonly settings: Settings,
    models: Models,
    private readonly now: Moment,
    /** The day as of which everyone was last labelled. */
    private readonly sweptDay: number | null,
    /** The transition's id is for this to fill in. */
    private readonly announce: (transition: Transition) => void,
  ) {
    const active = models.active(settings.segmentations);
    this.#active = settings.segmentations.map((wanted) =>
      active.find(({ segmentation }) => segmentation === wanted),
    );
    this.#time = new Date(now.time).toISOString();
  }

  /** Returns whether a label changed. */
  label(member: Customer | Journey, hasNewEvent: boolean, witness?: Witness): boolean {
    const { labels } = member;
    const { segmentations } = this.settings;
    const subject = subjectOf(member, this.now.day, this.settings);
    let changed = false;
    let unknown = labels.length;
    for (let i = 0; i < segmentations.length; i++) {
      const segmentation = segmentations[i];
      const active = this.#active[i];
      const held = labelIn(labels, segmentation.name);
      if (held) unknown--;
      if (!active && !witness) continue;
      // Journeys do not age, so they cannot waver on a border, and hysteresis would only bias them.
      const current =
        held && subject.kind === 'customer'
          ? this.#currentOf(held, active, hasNewEvent)
          : undefined;
      const featureRow = extractFeatures(segmentation, subject);
      const assignment =
        featureRow &&
        active?.assigner.assign(featureRow.observation, featureRow.variables, current);
      if (featureRow) witness?.(segmentation, featureRow, assignment);
      // While a changed segmentation waits for its model, labels stay as they are.
      if (!active || (held?.id === assignment?.id && held?.name === assignment?.name)) continue;
      const cause = hasNewEvent ? 'event' : this.#quietCause(member, active, current, assignment);
      this.#move(
        subject,
        labels,
        held,
        assignment && this.#labelOf(active, assignment, held),
        cause,
      );
      changed = true;
    }
    if (unknown > 0) this.#retire(subject, labels);
    return changed || unknown > 0;
  }

  /** Takes away the labels of segmentations that the config no longer has. */
  #retire(subject: Subject, labels: Label[]): void {
    const names = this.settings.segmentations.map(({ name }) => name);
    for (const held of labels.filter(({ segmentation }) => !names.includes(segmentation)))
      this.#move(subject, labels, held, undefined, 'model');
  }

  #currentOf(
    held: Label,
    active: ActiveSegmentation | undefined,
    hasNewEvent: boolean,
  ): CurrentLabel {
    const { id, left, since, modelVersion } = held;
    const age = this.now.time - since;
    const wasHasty = age <= HASTY_MS && modelVersion !== active?.version;
    const isSettling = !hasNewEvent && left !== null && age <= SETTLING_MS && !wasHasty;
    return { id, justLeft: isSettling ? left : undefined };
  }

  #labelOf(
    { segmentation, version }: ActiveSegmentation,
    { id, name }: Assignment,
    held: Label | undefined,
  ): Label {
    const since = held?.name === name ? held.since : this.now.time;
    const left = held?.id === id ? held.left : (held?.id ?? null);
    return { segmentation: segmentation.name, id, name, since, left, modelVersion: version };
  }

  /** It was the model if this model would have done the same before the time had passed. */
  #quietCause(
    member: Customer | Journey,
    active: ActiveSegmentation,
    current: CurrentLabel | undefined,
    now: Assignment | undefined,
  ): Cause {
    const subject = subjectOf(member, this.sweptDay ?? this.now.day, this.settings);
    const featureRow = extractFeatures(active.segmentation, subject);
    const then =
      featureRow && active.assigner.assign(featureRow.observation, featureRow.variables, current);
    const isFirstModel = !current && then !== undefined;
    return isFirstModel || then?.id === now?.id ? 'model' : 'time';
  }

  #move(
    subject: Subject,
    labels: Label[],
    held: Label | undefined,
    next: Label | undefined,
    cause: Cause,
  ): void {
    const at = held ? labels.indexOf(held) : labels.length;
    if (next) labels[at] = next;
    else labels.splice(at, 1);
    const label = next ?? held;
    if (!label || held?.name === next?.name) return;
    this.announce({
      id: '',
      customerId: subject.customerId,
      itemId: subject.itemId,
      segmentation: label.segmentation,
      from: held?.name ?? null,
      to: next?.name ?? null,
      cause,
      time: this.#time,
      modelVersion: label.modelVersion,
    });
  }
}
