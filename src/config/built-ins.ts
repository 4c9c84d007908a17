import {
  ALL_ATTRIBUTES,
  CATEGORY_SHARES,
  type Segmentation,
} from '../models/definitions/segmentation.js';
import { OWN_VARIABLES } from '../models/definitions/subject.js';
import { categoryNamer, journeyNamer, rankNamer, rfmNamer } from '../segments/namers.js';
import type { SegmentationConfig } from './segmentation-schema.js';

export interface BuiltIn extends Partial<Pick<Segmentation, 'namer' | 'needs' | 'method'>> {
  /** What a user would write to define it. Their own settings go over these. */
  config: SegmentationConfig;
  /** With other features, the namer still serves if these are among them. */
  namedBy?: string[];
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
      config: { features: ['items', 'monetary'], log: true, k: 3 },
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
      needs: { features: [], description: 'profiles' },
    },
    category: {
      config: { features: [CATEGORY_SHARES], scale: 'none', k: 'auto' },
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
