// Common campaigns, as settings to begin from.
import type { PageData } from '../../../../report/page-data.js';
import type { AudienceDefinition } from '../../../../report/page-messages.js';
import { ABANDONED } from '../condition/rows.js';

export interface StartingPoint {
  name: string;
  title: string;
  about: string;
  settings: Pick<AudienceDefinition, 'when' | 'cooldownDays' | 'measureDays' | 'recommend'>;
}

/** The fallback while the shop has no customers. */
const USUAL_TOP_SPEND = 500;

/** The 90th percentile of the sampled customers' spend, to two significant digits. */
function topSpendIn({ features }: PageData): number {
  const spends = features.columns
    .flatMap((column) => (column.name === 'monetary' ? column.values : []))
    .flatMap((value) => value ?? [])
    .sort((a, b) => b - a);
  return Number((spends[Math.floor(spends.length / 10)] || USUAL_TOP_SPEND).toPrecision(2));
}

const USUAL = { cooldownDays: 90, measureDays: 30, recommend: 0 };

export const startingPointsFor = (data: PageData): StartingPoint[] => [
  {
    name: 'win-back',
    title: 'Win-back',
    about: 'Regulars who have stayed away for three times their usual gap',
    settings: { ...USUAL, when: 'frequency >= 2 and overdue > 3' },
  },
  {
    name: 'second-purchase',
    title: 'Second purchase',
    about: 'Customers who ordered once, two weeks to three months ago',
    settings: { ...USUAL, when: 'frequency == 1 and recencyDays >= 14 and recencyDays <= 90' },
  },
  {
    name: 'left-cart',
    title: 'Left cart',
    about: 'Visitors with an item that has been in the cart for two hours',
    settings: {
      when: `journeys("${ABANDONED.carts}", 2) >= 1`,
      cooldownDays: 7,
      measureDays: 7,
      recommend: 0,
    },
  },
  {
    name: 'best-customers',
    title: 'Best customers',
    about: 'The top tenth by spend, if they ordered in the last three months',
    settings: { ...USUAL, when: `monetary >= ${topSpendIn(data)} and recencyDays <= 90` },
  },
  {
    name: 'due-to-rebuy',
    title: 'Due to rebuy',
    about: 'Regulars whose usual gap between orders has just passed',
    settings: {
      when: 'frequency >= 3 and overdue >= 1 and overdue <= 2',
      cooldownDays: 30,
      measureDays: 14,
      recommend: 3,
    },
  },
];
