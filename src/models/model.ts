import type { Segmentation } from './definitions/segmentation.js';
import type { ExpenseFit } from './forecast/expense.js';
import type { SpendModel } from './forecast/spend.js';
import { type Assigner, ClusterAssigner, RuleAssigner } from './segments/assigner.js';
import type { Clusters } from './segments/clusters.js';
import type { Separation } from './segments/separation.js';
import type { ShortRule } from './segments/short-rules.js';
import type { Transform } from './segments/space.js';

/** Every other model is named after its segmentation. */
export const SPEND = 'spend';
export const EXPENSE = 'expense';

/** Clusters, with what was seen of them on the sample that they were learned from. */
export interface DescribedClusters extends Clusters, Separation {
  rules: ShortRule[];
  /** A number of segments that would now fit clearly better. */
  betterK: number | null;
}

export interface ExpenseModel extends ExpenseFit, Transform {
  signature: string;
}

/** A model as it is published and stored. Exactly one of the last three is set. */
export interface Model {
  name: string;
  version: number;
  /** The stream time at which it was published, in ISO 8601. */
  time: string;
  clusters: DescribedClusters | null;
  spend: SpendModel | null;
  expense: ExpenseModel | null;
}

/** A segmentation that can label. */
export interface ActiveSegmentation {
  segmentation: Segmentation;
  assigner: Assigner;
  /** Rules are not learned: they have no clusters, and their version is 0. */
  clusters: DescribedClusters | undefined;
  version: number;
}

/** The newest version of each model. */
export class Models {
  readonly #byName = new Map<string, Model>();
  #revision = 0;
  #active = new WeakMap<readonly Segmentation[], ActiveSegmentation[]>();

  static of(all: readonly Model[]): Models {
    const models = new Models();
    for (const model of all) models.adopt(model);
    return models;
  }

  /** Rises whenever any model changes. */
  get revision(): number {
    return this.#revision;
  }

  adopt(model: Model): void {
    if (model.version <= (this.get(model.name)?.version ?? 0)) return;
    this.#byName.set(model.name, model);
    this.#revision++;
    this.#active = new WeakMap();
  }

  get(name: string): Model | undefined {
    return this.#byName.get(name);
  }

  all(): Model[] {
    return [...this.#byName.values()];
  }

  active(segmentations: readonly Segmentation[]): ActiveSegmentation[] {
    const known = this.#active.get(segmentations);
    if (known) return known;
    const active = segmentations.flatMap((each) => this.#activate(each) ?? []);
    this.#active.set(segmentations, active);
    return active;
  }

  #activate(segmentation: Segmentation): ActiveSegmentation | undefined {
    if (segmentation.method === 'rules') {
      return {
        segmentation,
        assigner: new RuleAssigner(segmentation),
        clusters: undefined,
        version: 0,
      };
    }
    const { clusters, version = 0 } = this.get(segmentation.name) ?? {};
    if (clusters?.signature !== segmentation.signature) return undefined;
    return { segmentation, assigner: new ClusterAssigner(clusters), clusters, version };
  }
}
