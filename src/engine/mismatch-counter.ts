// Counts the customers for whom a condition finds text where it needs a number or a boolean, such
// as "5+" in `household_size >= 3`. Such a comparison is false, and the user must be warned.
import type { Prospect } from '../audiences/prospect.js';
import type { Audience } from '../models/definitions/audience.js';
import {
  ofCustomers,
  ownConditionsOf,
  settingOfAudience,
} from '../models/definitions/conditions.js';
import type { Expression } from '../models/definitions/expression.js';
import { prepare } from '../models/definitions/observe.js';
import type { Preparation } from '../models/definitions/segmentation.js';
import type { Settings } from '../models/definitions/settings.js';
import type { CustomerSubject } from '../models/definitions/subject.js';

/** By setting: how many customers have such a value, and one of the values. */
export type Mismatches = Record<string, { count: number; example: string }>;

interface Check {
  setting: string;
  expressions: Expression[];
  evaluate(subject: CustomerSubject, prospectOf: () => Prospect): unknown;
}

const derivedOf = ({ derived }: Preparation): Expression[] =>
  derived.map(([, expression]) => expression);

const totalOf = (expressions: readonly Expression[]): number =>
  expressions.reduce((sum, { mismatches }) => sum + mismatches.count, 0);

export const describeMismatches = (count: number): string =>
  `${count} ${count === 1 ? 'value' : 'values'} could not be compared: the condition needs a number or a flag, and found text`;

export function sumMismatches(parts: readonly Mismatches[]): Mismatches {
  const sums: Mismatches = {};
  for (const [setting, { count, example }] of parts.flatMap((part) => Object.entries(part)))
    sums[setting] = { count: count + (sums[setting]?.count ?? 0), example };
  return sums;
}

/** Counts mismatches during one pass over the customers. */
export class MismatchCounter {
  readonly counts: Mismatches = {};
  readonly #checks: Check[];

  constructor(
    settings: Settings,
    audiences: readonly Pick<Audience, 'name' | 'when' | 'openMs'>[] = settings.audiences,
  ) {
    const { customers, windowDays } = settings;
    const checks: Check[] = [
      {
        setting: 'customers',
        expressions: [...derivedOf(customers), ...customers.filters],
        evaluate: (subject) =>
          prepare(customers, subject.factsFor({ events: undefined, windowDays })),
      },
      ...ofCustomers(settings).map(
        (each): Check => ({
          setting: `segmentations.${each.name}`,
          expressions: [
            ...derivedOf(each).slice(customers.derived.length),
            ...ownConditionsOf(each, settings),
          ],
          evaluate(subject) {
            const variables = prepare(each, subject.factsFor(each));
            return variables && each.rules.some(([, rule]) => rule.holds(variables));
          },
        }),
      ),
      ...audiences.map(
        (each): Check => ({
          setting: settingOfAudience(each.name),
          expressions: [each.when.expression],
          evaluate: (_, prospectOf) => prospectOf().matches(each),
        }),
      ),
    ];
    this.#checks = checks.filter(({ expressions }) => expressions.length > 0);
  }

  /**
   * Call this after the customer has been labelled and matched. Only settings whose expressions
   * have ever had a mismatch are evaluated again, so clean data costs nothing.
   */
  add(subject: CustomerSubject, prospectOf: () => Prospect): void {
    for (const { setting, expressions, evaluate } of this.#checks) {
      if (totalOf(expressions) === 0) continue;
      const before = expressions.map(({ mismatches }) => mismatches.count);
      evaluate(subject, prospectOf);
      const failed = expressions.find(({ mismatches }, i) => mismatches.count > before[i]);
      if (failed)
        this.counts[setting] = {
          count: 1 + (this.counts[setting]?.count ?? 0),
          example: failed.mismatches.last,
        };
    }
  }
}
