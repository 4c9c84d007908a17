import type { ExpenseFit } from '../forecast/expense.js';
import type { SpendModel } from '../forecast/spend.js';
import type { RecommendationModel } from '../products/recommendations/recommendation-model.js';
import type { SignatureModel } from '../products/signatures/signature-model.js';
import { type Assigner, ClusterAssigner, RuleAssigner } from '../segments/assigner.js';
import type { Clusters } from '../segments/clusters.js';
import type { Inflow } from '../segments/moves.js';
import type { Separation } from '../segments/separation.js';
import type { ShortRule } from '../segments/short-rules.js';
import type { Transform } from '../segments/space.js';
import { RowObserver } from './definitions/observers.js';
import type { Segmentation } from './definitions/segmentation.js';

/** Every other model is named after its segmentation. */
export const SPEND = 'spend';
export const EXPENSE = 'expense';
/** No segmentation's name has a dot. */
export const RECOMMENDATIONS = 'products.recommendations';
export const SIGNATURES = 'products.signatures';

/** Clusters, with what was seen of them on the sample that they were learned from. */
export interface DescribedClusters extends Clusters, Separation {
  rules: ShortRule[];
  /** A number of segments that would now fit clearly better. */
  betterK: number | null;
}

export interface ExpenseModel extends ExpenseFit, Transform {
  signature: string;
}

/** What the learner must remember of a segmentation, wherever and whenever it next runs. */
export interface Settling {
  isSettled: boolean;
  /** While it forms: the stream day of the last bulk load or burst of members, and how many then. */
  calmSince: number;
  calmMembers: number;
  /** The shares of members that versions have moved on a stream day, and on the last before it. */
  day: number;
  moved: number;
  movedBefore: number;
  /** The share of members that versions may still move in all, earned by the members' own moves. */
  credit: number;
  nextId: number;
  /** What the config said. An adopted k outlives a restart, and a changed config overrules it. */
  k: string;
  naming: string;
}

/** A change to a segmentation that waits to be adopted. */
export interface Proposal {
  /** The version that first carried it. */
  id: number;
  kind: 'fit' | 'k' | 'names' | 'borders';
  reason: string;
  /** The present segments' inertia ÷ the proposed ones'. */
  inertiaRatio: number;
  /** How many members would get another name. */
  moved: number;
  segments: Inflow[];
  clusters: DescribedClusters;
}

/** A model as it is published and stored. Exactly one kind of content is set. */
export interface Model {
  name: string;
  version: number;
  /** The stream time at which it was published, in ISO 8601. */
  time: string;
  clusters: DescribedClusters | null;
  spend: SpendModel | null;
  expense: ExpenseModel | null;
  recommendations?: RecommendationModel | null;
  signatures?: SignatureModel | null;
  /** Clusters without it count as settled. */
  settling?: Settling | null;
  proposal?: Proposal | null;
}

/** Whether the config still asks for the segments that a model has. */
export function isCarriedOn({ clusters, settling }: Model, segmentation: Segmentation): boolean {
  const { signature, method, k } = segmentation;
  if (clusters?.signature !== signature) return false;
  return (
    method === 'scores' || k === 'auto' || k === clusters.segments.length || `${k}` === settling?.k
  );
}

/** Whether `pin` keeps a model at this version on this stream day. */
export function isPinned(pin: Segmentation['pin'], version: number, day: number): boolean {
  if (pin === undefined || version === 0) return false;
  if (pin === true) return true;
  return 'version' in pin ? version >= pin.version : day <= pin.lastDay;
}

/** A segmentation that can label. */
export interface ActiveSegmentation {
  segmentation: Segmentation;
  assigner: Assigner;
  /** Rules are not learned: they have no clusters, and their version is 0. */
  clusters: DescribedClusters | undefined;
  version: number;
  /** The reused row of its features. */
  row: RowObserver;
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

  /** Rises whenever a model changes on which labels or forecasts depend. */
  get revision(): number {
    return this.#revision;
  }

  adopt(model: Model): void {
    if (model.version <= (this.get(model.name)?.version ?? 0)) return;
    this.#byName.set(model.name, model);
    if (model.recommendations || model.signatures) return;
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
    const isLearned = segmentation.method !== 'rules';
    const { clusters, version = 0 } = (isLearned && this.get(segmentation.name)) || {};
    if (isLearned && clusters?.signature !== segmentation.signature) return undefined;
    const assigner = clusters ? new ClusterAssigner(clusters) : new RuleAssigner(segmentation);
    const row = new RowObserver(segmentation.features, assigner.features);
    return { segmentation, assigner, clusters: clusters ?? undefined, version, row };
  }
}
