import { createHash } from 'node:crypto';
import { Expression } from '../models/definitions/expression.js';
import {
  CATEGORY_SHARES,
  type Preparation,
  type Selection,
} from '../models/definitions/segmentation.js';
import { OWN_VARIABLES } from '../models/definitions/subject.js';
import type { Config } from './schema.js';
import type { PreparationConfig, SegmentationConfig } from './segmentation-schema.js';

/** Later parts come after earlier ones. */
export function toPreparation(...parts: PreparationConfig[]): Preparation {
  const merges = parts
    .flatMap(({ merge = {} }) => Object.entries(merge))
    .map(([name, groups]) => {
      const levels = Object.entries(groups).flatMap(([to, olds]) =>
        olds.map((old): [string, string] => [String(old), to]),
      );
      return [name, new Map(levels)] as const;
    });
  return {
    merges: new Map(merges),
    derived: parts
      .flatMap(({ derive = {} }) => Object.entries(derive))
      .map(([name, text]) => [name, new Expression(text)]),
    limits: parts.flatMap(({ limits = {} }) => Object.entries(limits)),
    filters: parts.flatMap(({ filter }) => (filter === undefined ? [] : new Expression(filter))),
  };
}

/** These variables, and all that they are derived from. */
export function sourcesOf(names: readonly string[], { derived }: Preparation): string[] {
  const sources = new Set(names);
  for (const [name, expression] of derived.toReversed()) {
    if (sources.has(name)) for (const source of expression.names) sources.add(source.name);
  }
  return [...sources];
}

export const isPurchaseVariable = (name: string): boolean =>
  name === CATEGORY_SHARES || OWN_VARIABLES.customer.includes(name);

export const signatureOf = (definition: unknown): string =>
  createHash('sha256').update(JSON.stringify(definition)).digest('base64url').slice(0, 16);

/** `meaning` is whatever else must stay the same for a model to go on being used. */
export function toSelection(own: SegmentationConfig, config: Config, meaning: unknown): Selection {
  const { subject = 'customer', events, features = [], oneHot = [], impute = 'median' } = own;
  const { windowDays: sharedWindow, ...shared } =
    subject === 'customer' ? config.customers : { windowDays: undefined };
  const { merge, derive, limits, filter, windowDays = sharedWindow } = own;
  const preparation = toPreparation(shared, own);
  const definition = [
    subject,
    events,
    windowDays,
    shared,
    merge,
    derive,
    limits,
    filter,
    features,
    oneHot,
    impute,
    meaning,
  ];
  const prepared = [...preparation.derived, ...preparation.limits]
    .map(([name]) => name)
    .concat(oneHot);
  return {
    ...preparation,
    subject,
    events: events === undefined ? undefined : new Expression(events),
    windowDays,
    features,
    figurePlaces: features.map((name) =>
      prepared.includes(name) ? -1 : OWN_VARIABLES[subject].indexOf(name),
    ),
    oneHot,
    imputes: impute === 'median',
    needsPurchase:
      subject === 'customer' && sourcesOf(features, preparation).some(isPurchaseVariable),
    signature: signatureOf(definition),
  };
}
