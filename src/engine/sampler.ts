import type { CustomerRow } from '../customers/customer.js';
import { hashOfItem, journeysOf } from '../customers/journeys/journey-rows.js';
import { AGE, expenseCaseOf, TARGET } from '../forecast/expense-forecast.js';
import { spendRowOf } from '../forecast/spend-forecast.js';
import { Frame, type Observation } from '../math/frame.js';
import { Panel } from '../math/panel.js';
import { type Presence, presenceOf } from '../models/definitions/columns.js';
import { extractFeatures } from '../models/definitions/extract-features.js';
import { isIncluded } from '../models/definitions/observe.js';
import {
  ALL_ATTRIBUTES,
  CATEGORY_SHARES,
  type Segmentation,
} from '../models/definitions/segmentation.js';
import type { Settings } from '../models/definitions/settings.js';
import { type CustomerSubject, journeySubject } from '../models/definitions/subject.js';
import { EXPENSE, SPEND } from '../models/model.js';
import { type Origin, type Sample, sampleColumns, spendSignature } from '../models/sample.js';
import type { Moment } from './stream-clock.js';

export interface SampledRow {
  customerId: string;
  itemId: string;
  observation: Observation;
}

interface Draw {
  signature: string;
  panel: Panel<SampledRow>;
}

/** Purchases alone make no journey worth telling apart, unless the config has its own idea of one. */
export const usesJourneys = ({ segmentations }: Settings, hasBrowsing: boolean): boolean =>
  hasBrowsing || segmentations.some(({ subject, needs }) => subject === 'journey' && !needs);

/** Fills in how old each row of a sample of expenses is, which is its place. */
export function withAges(frame: Frame): Frame {
  const age = frame.columns.indexOf(AGE);
  for (let i = 0; age >= 0 && i < frame.count; i++)
    frame.values[i * frame.width + age] = i / frame.count;
  return frame;
}

/** Draws each model's sample from one partition. Features are extracted only for those it may keep. */
export class Sampler {
  readonly draws = new Map<string, Draw>();
  readonly #ofCustomers: [Segmentation, Draw['panel']][] = [];
  readonly #ofJourneys: [Segmentation, Draw['panel']][] = [];

  /** `most` is how many rows each model gets. With no `journeys`, none are looked at. */
  constructor(
    private readonly settings: Settings,
    most: { customers: number; journeys: number },
  ) {
    const add = (model: string, signature: string, size: number): Draw['panel'] => {
      const panel = new Panel<SampledRow>(size);
      this.draws.set(model, { signature, panel });
      return panel;
    };
    for (const each of settings.segmentations.filter(({ method }) => method !== 'rules')) {
      const isOfCustomers = each.subject === 'customer';
      const panel = add(each.name, each.signature, isOfCustomers ? most.customers : most.journeys);
      if (isOfCustomers) this.#ofCustomers.push([each, panel]);
      else if (most.journeys > 0) this.#ofJourneys.push([each, panel]);
    }
    add(SPEND, spendSignature(settings), most.customers);
    if (settings.expense) add(EXPENSE, settings.expense.signature, most.customers);
  }

  offer(customer: CustomerRow, subject: CustomerSubject, now: Moment): void {
    const { settings } = this;
    const { id: customerId, cold, attributes, categories } = customer;
    const offer = (
      panel: Draw['panel'],
      hash: number,
      observation: Observation | undefined,
    ): void => observation && panel.offer(hash, { customerId, itemId: '', observation });
    const isLacking = (feature: string): boolean =>
      (feature === ALL_ATTRIBUTES && attributes.length === 0) ||
      (feature === CATEGORY_SHARES && categories.length === 0);
    for (const [segmentation, panel] of this.#ofCustomers)
      if (panel.wants(cold.hash) && !segmentation.features.every(isLacking))
        offer(panel, cold.hash, extractFeatures(segmentation, subject));

    const spend = this.draws.get(SPEND)?.panel;
    if (spend?.wants(cold.hash) && isIncluded(settings, subject))
      offer(spend, cold.hash, spendRowOf(customer, subject.today, settings));

    const expense = this.draws.get(EXPENSE)?.panel;
    // A value that came with a profile is best when new. Observed spend is then at its least complete.
    const rank = settings.expense?.isObserved ? cold.hash : -customer.profileNumber;
    const found = expense?.wants(rank) ? expenseCaseOf(settings.expense, subject) : undefined;
    if (expense && found?.target !== undefined)
      offer(expense, rank, new Map(found.inputs).set(TARGET, found.target));

    if (this.#ofJourneys.length > 0) this.#offerJourneys(customer, now);
  }

  presenceOf(model: string): Presence {
    return presenceOf(
      model === SPEND ? [] : this.rowsOf(model).map(({ observation }) => observation),
    );
  }

  /** Any of the first of them are a uniform sample too. */
  rowsOf(model: string): SampledRow[] {
    return this.draws.get(model)?.panel.rows() ?? [];
  }

  /** For the learner of a service. */
  samples(origin: Origin): Sample[] {
    return [...this.draws].map(([model, { signature, panel }]) => {
      const columns = sampleColumns(
        model,
        this.settings,
        this.presenceOf(model),
        panel.rows().length,
      );
      const observations = panel.rows().map(({ observation }) => observation);
      const rows = withAges(Frame.from(columns, observations));
      return { ...origin, model, signature, population: panel.population, rows };
    });
  }

  #offerJourneys(customer: CustomerRow, now: Moment): void {
    const idleMs = this.settings.journeyIdleMs;
    const panels = this.#ofJourneys;
    const cutOff = Math.max(...panels.map(([, panel]) => panel.cutOff));
    for (const journey of journeysOf(
      customer,
      idleMs,
      now.time - idleMs,
      (hash) => hash < cutOff,
    )) {
      const { customerId, itemId } = journey;
      for (const [segmentation, panel] of panels) {
        const observation = extractFeatures(segmentation, journeySubject(journey, now.day));
        if (observation)
          panel.offer(hashOfItem(customer, itemId), { customerId, itemId, observation });
      }
    }
  }
}
