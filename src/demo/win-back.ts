export const WIN_BACK = 'win-back';
export const MARGIN = 0.4;

/**
 * The demo's audience, without its webhook. `measureDays` is short, so that a first verdict comes
 * soon.
 */
export const WIN_BACK_CONFIG = {
  when: 'frequency >= 1 and recencyDays > 60',
  holdout: 0.3,
  cooldownDays: 90,
  measureDays: 14,
  offers: {
    coupon: { cost: 0.05, data: { code: 'BACK15' } },
    catalogue: { cost: 6 },
  },
};

/** How the made-up customers respond to each offer. Shoal does not know these values. */
export const RESPONSES: Record<string, { chance: number; discount: number }> = {
  coupon: { chance: 0.4, discount: 0.15 },
  catalogue: { chance: 0.06, discount: 0 },
};
