export const WIN_BACK = 'win-back';

/** The demo's audience, less its webhook. Two weeks are short, so that a first lift shows soon. */
export const WIN_BACK_CONFIG = {
  when: 'frequency >= 1 and recencyDays > 60',
  holdout: 0.25,
  cooldownDays: 90,
  measureDays: 14,
};
