import { type SegmentationSummary, summarise } from '../engine/overview.js';
import { MS_PER_DAY } from '../events/calendar.js';
import { toUnits } from '../events/decimal.js';
import { extractFeatures } from '../models/definitions/extract-features.js';
import { journeySubject, type Subject } from '../models/definitions/subject.js';
import type { ActiveSegmentation } from '../models/model.js';
import type { Assignment } from '../models/segments/assigner.js';
import { Tallier } from '../models/segments/tally.js';
import type { Customer, Label } from '../state/customer.js';
import type { Journey } from '../state/journey.js';

const MOST_STEPS = 8;

/** Most journeys are a step or two at one moment. Those with the same steps get the same number. */
function shapeOf({ first, last, views, favorites, carts, purchases }: Journey): number | undefined {
  if (first !== last || views + favorites + carts + purchases >= MOST_STEPS) return undefined;
  return ((views * MOST_STEPS + favorites) * MOST_STEPS + carts) * MOST_STEPS + purchases;
}

/** Labels and counts a file's members by one segmentation. */
export class BatchLabeller {
  readonly #tallier = new Tallier();
  /** By segment id. The members of a segment share one label, since none will ever change. */
  readonly #labels: Label[] = [];
  readonly #byShape = new Array<Assignment | undefined>(MOST_STEPS ** 4).fill(undefined);

  constructor(
    readonly active: ActiveSegmentation,
    private readonly today: number,
  ) {
    const { segmentation, assigner, version } = active;
    for (const { id, name } of assigner.segments) {
      this.#labels[id] = {
        segmentation: segmentation.name,
        id,
        name,
        since: today * MS_PER_DAY,
        left: null,
        modelVersion: version,
      };
    }
  }

  get summary(): SegmentationSummary {
    return summarise(this.active, this.#tallier.tallies);
  }

  labelCustomer({ id, labels }: Customer, subject: Subject): void {
    const featureRow = extractFeatures(this.active.segmentation, subject);
    const assignment =
      featureRow && this.active.assigner.assign(featureRow.observation, featureRow.variables);
    if (!assignment) return;
    this.#tallier.add(id, featureRow.revenue, assignment);
    labels.push(this.#labels[assignment.id]);
  }

  labelJourney(journey: Journey): void {
    const shape = shapeOf(journey);
    if (shape !== undefined) this.#byShape[shape] ??= this.#place(journey);
    const assignment = shape === undefined ? this.#place(journey) : this.#byShape[shape];
    if (!assignment) return;
    this.#tallier.add(journey.customerId, toUnits(journey.spent), assignment);
    const label = this.#labels[assignment.id];
    // A first push would make room for 17.
    journey.labels = journey.labels.length === 0 ? [label] : [...journey.labels, label];
  }

  #place(journey: Journey): Assignment | undefined {
    const featureRow = extractFeatures(
      this.active.segmentation,
      journeySubject(journey, this.today),
    );
    return featureRow && this.active.assigner.assign(featureRow.observation, featureRow.variables);
  }
}
