import {
  ALL_ATTRIBUTES,
  CATEGORY_SHARES,
  type Segmentation,
} from '../models/definitions/segmentation.js';
import { OWN_VARIABLES } from '../models/definitions/subject.js';
import { categoryNamer } from '../segments/category-namer.js';
import { journeyNamer, rankNamer } from '../segments/namers.js';
import { rfmNamer } from '../segments/rfm-namer.js';
import type { SegmentationConfig } from './segmentation-schema.js';

export interface BuiltIn extends Partial<Pick<Segmentation, 'namer' | 'needs' | 'method'>> {
  /** What a user would write to define it. Their own settings go over these. */
  config: SegmentationConfig;
  /** With other features, the namer still serves if these are among them. */
  namedBy?: string[];
  /**
   * The defaults that stored models may have been learned under. The signature is still made from
   * them, so that such a model stays in force until its revision is adopted.
   */
  former?: Pick<SegmentationConfig, 'features' | 'scale'>;
  /** Whether it is only for customers with enough known attributes, whatever its features. */
  needsAttributes?: boolean;
}

export const MOVE_BUDGET = 0.05;

const RFM = ['recencyDays', 'frequency', 'monetary'];

export const BUILT_INS = new Map<string, BuiltIn>(
  Object.entries({
    rfm: {
      config: { features: RFM, log: true, k: 5 },
      namer: rfmNamer,
      namedBy: ['recencyDays', 'monetary'],
    },
    value: {
      config: { features: ['monetary'], log: true, k: 3 },
      former: { features: ['items', 'monetary'] },
      namer: rankNamer(['Low', 'Medium', 'High'], ({ scaled }) => scaled.monetary),
      namedBy: ['monetary'],
      needs: { features: ['monetary'], description: 'purchases with amounts' },
    },
    journey: {
      config: { subject: 'journey', features: OWN_VARIABLES.journey, k: 5 },
      namer: journeyNamer,
      needs: {
        features: ['views', 'favorites', 'carts'],
        description: 'views, favorites or carts',
      },
    },
    persona: {
      config: { features: [ALL_ATTRIBUTES], scale: 'mixed', components: 3, k: 4 },
      needsAttributes: true,
      needs: { features: [], description: 'profiles' },
    },
    category: {
      config: { features: [CATEGORY_SHARES], scale: 'mixed', k: 'auto' },
      former: { scale: 'none' },
      namer: categoryNamer,
      needs: { features: [], description: 'purchases with categories and amounts' },
    },
    promotion: {
      config: { features: ['promotionSpendShare', 'promotionOrderShare'], scale: 'none', k: 3 },
      namer: rankNamer(['Full-price buyers', 'Mixed', 'Bargain hunters']),
      needs: { features: [], description: 'purchases on promotion' },
    },
    scores: { config: { features: RFM, log: true }, method: 'scores' },
  } satisfies Record<string, BuiltIn>),
);
