// Labels and formats for Shoal's built-in features. An attribute keeps its own name.
import { compact, compactMoney, duration, figure, money, percent, plural } from './format.js';

export interface Feature {
  label: string;
  /** Formats a value with its unit. */
  show(value: number): string;
  /** Formats a value briefly, for an axis. */
  tick(value: number): string;
  /** Formats a value as part of a sentence about a segment. */
  phrase(value: number): string;
}

/** A year is not a quantity, and has no thousands separator. */
const isYear = (name: string, value: number): boolean =>
  /year/i.test(name) && value >= 1850 && value <= 2100;

const counted = (label: string, noun: string): Feature => ({
  label,
  show: figure,
  tick: compact,
  phrase: (value) => plural(value, noun),
});

function measured(label: string, show: Feature['show'], tick: Feature['tick'], sentence: string) {
  return { label, show, tick, phrase: (value: number) => sentence.replace('#', () => show(value)) };
}

const days = (value: number): string => plural(value, 'day');

const OWN = new Map<string, Feature>(
  Object.entries({
    recencyDays: measured('Days since last order', days, compact, 'last ordered # ago'),
    frequency: counted('Orders', 'order'),
    monetary: measured('Spend', money, compactMoney, '# spent'),
    items: counted('Items bought', 'item'),
    lines: counted('Order lines', 'order line'),
    tenureDays: measured('Days since first order', days, compact, 'first ordered # ago'),
    meanOrder: measured('Average order', money, compactMoney, '# an order'),
    refunded: measured('Refunds', money, compactMoney, '# refunded'),
    promotionSpendShare: measured(
      'Spend on promotion',
      percent,
      percent,
      '# of spend on promotion',
    ),
    promotionOrderShare: measured('Orders on promotion', percent, percent, '# of orders'),
    durationSeconds: measured('Duration', duration, duration, 'lasts #'),
    behaviorCount: counted('Steps', 'step'),
    views: counted('Views', 'view'),
    favorites: counted('Favorites', 'favorite'),
    carts: counted('Cart adds', 'cart add'),
    purchases: counted('Purchases', 'purchase'),
    bought: measured('Ended in a purchase', percent, percent, '# end in a purchase'),
  }),
);

/** Parses the name of a one-hot column, such as `education=PhD`. */
export function levelOf(name: string): { attribute: string; level: string } | undefined {
  const [, attribute, level] = /^([^=]*)=(.*)$/s.exec(name) ?? [];
  return attribute === undefined ? undefined : { attribute, level };
}

export function featureOf(name: string, isFlag = false): Feature {
  const own = OWN.get(name);
  if (own) return own;
  const { attribute, level } = levelOf(name) ?? {};
  if (attribute !== undefined) {
    const isSpend = attribute === 'category';
    return {
      label: isSpend ? `Spend on ${level}` : `${attribute}: ${level}`,
      show: percent,
      tick: percent,
      phrase: (share) => `${percent(share)} ${isSpend ? 'on' : attribute} ${level}`,
    };
  }
  if (isFlag)
    return {
      label: name,
      show: percent,
      tick: figure,
      phrase: (share) => `${percent(share)} ${name}`,
    };
  const show = (value: number): string => (isYear(name, value) ? value.toFixed(0) : figure(value));
  return {
    label: name,
    show,
    tick: (value) => (isYear(name, value) ? value.toFixed(0) : compact(value)),
    phrase: (value) => `${name} ${show(value)}`,
  };
}
