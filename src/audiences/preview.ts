// The types for previewing who would enter an audience if it started now.
import type { Plan } from './results/result.js';

/** The settings of an audience that decide who would enter it. */
export interface Draft {
  /**
   * The name decides who is held out. If an audience has this name already, its members and
   * cooldowns are taken into account.
   */
  name: string;
  when: string;
  holdout: number;
  cooldownDays: number;
  measureDays: number;
  /** How many offers it has. */
  offers: number;
}

/** Each customer who matches is counted in one of these. */
export const OUTCOMES = [
  'told',
  'heldOut',
  'members',
  'optedOut',
  'coolingDown',
  'capped',
] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** `told` and `heldOut` would enter now, with `existing: enter`. `members` have entered already. */
export interface Preview extends Record<Outcome, number> {
  customers: number;
  matches: number;
  /** Whether the counts are scaled up from a sample. */
  isEstimate: boolean;
  /** A few of the customers in `told`, whose entries would be announced. */
  examples: {
    customerId: string;
    recencyDays: number | null;
    frequency: number;
    monetary: number;
  }[];
  plan: Plan;
  /** The customers with text where a number or a flag is needed, and one such text. Absent if there are none. */
  notCompared?: { count: number; example: string };
}
