// Finds the names in conditions that the data does not have. Such a condition would match everybody
// or nobody. A service waits for the data; the preview and the commands on files refuse the condition.
import { nearest } from '../../base/nearest.js';
import { PRODUCT_VARIABLES } from '../../products/line-matcher.js';
import type { Models } from '../model.js';
import type { Condition } from './audience.js';
import { comparedSegments } from './compared-segments.js';
import { type Need, OF_PRODUCT } from './conditions.js';
import type { Settings } from './settings.js';

const MOST_SUGGESTIONS = 3;
/** What other tools call Shoal's variables. */
const SYNONYMS: [RegExp, string][] = [
  [/order|purchase|visit|transaction/i, 'frequency'],
  [/spen[dt]|revenue|sales|amount|ltv/i, 'monetary'],
  [/days_?since|inactive/i, 'recencyDays'],
];

export interface UnknownName {
  kind: 'attribute' | 'segment' | 'model';
  name: string;
  /** What is missing, and the nearest known names. */
  message: string;
}

/** As an expression must spell it. */
const asWritten = (name: string): string => (/^[a-zA-Z$_][\w.$]*$/.test(name) ? name : `'${name}'`);

/** The nearest name, and up to two more that are as near. */
function nearestNames(word: string, known: readonly string[]): string[] {
  const ranked = known.map((name) => nearest(word, [name])).sort((a, b) => a.edits - b.edits);
  const names = ranked.filter(({ edits }) => edits === ranked[0].edits).map(({ name }) => name);
  const synonym = SYNONYMS.find(([pattern, name]) => pattern.test(word) && known.includes(name));
  if (synonym && ranked[0].edits > 2) names.unshift(synonym[1]);
  return [...new Set(names)].slice(0, MOST_SUGGESTIONS);
}

export function unknownSegment(
  segmentation: string,
  name: string,
  known: readonly string[],
): UnknownName {
  const others = nearestNames(name, known).map((each) => `"${each}"`);
  const message = `${segmentation} has no segment "${name}"; did you mean ${others.join(' or ')}?`;
  return { kind: 'segment', name, message };
}

/** `holder` is what has attributes: a customer, or for an event filter an event. */
export function unknownAttributes(
  { attributes, variables }: Need,
  known: ReadonlySet<string>,
  holder = 'customer',
): UnknownName[] {
  return attributes
    .filter((name) => !known.has(name))
    .map((name) => {
      const isOfProduct = name.startsWith(OF_PRODUCT);
      const bare = (each: string): string => (isOfProduct ? each.slice(OF_PRODUCT.length) : each);
      const alike = [...known]
        .filter((each) => each.startsWith(OF_PRODUCT) === isOfProduct)
        .map(bare);
      const written = asWritten(bare(name));
      const others = nearestNames(bare(name), [
        ...alike,
        ...(isOfProduct ? PRODUCT_VARIABLES.keys() : variables),
      ])
        .map(asWritten)
        .join(', ');
      const message = `no ${isOfProduct ? 'product' : holder} has an attribute ${written}, and it is not a variable (nearest: ${others}). If it may be absent, write has(${written}) or coalesce(${written}, …).`;
      return { kind: 'attribute', name, message };
    });
}

/** Each as `SETTING: MESSAGE`. */
export const describeUnknownAttributes = (
  needs: readonly Need[],
  known: ReadonlySet<string>,
  holder?: string,
): string[] =>
  needs.flatMap((need) =>
    unknownAttributes(need, known, holder).map(({ message }) => `${need.setting}: ${message}`),
  );

/** The segments that only a model can name, and that the present one does not. Other names are checked with the config. */
function absentSegments(when: Condition, settings: Settings, models: Models): UnknownName[] {
  const active = models.active(settings.segmentations);
  return [when, ...when.ofJourneys.values()]
    .flatMap(comparedSegments)
    .flatMap(({ segmentation: name, segment }) => {
      const found = active.find(({ segmentation }) => segmentation.name === name);
      if (!found || found.segmentation.vocabulary) return [];
      const names = found.assigner.segments.map((each) => each.name);
      return names.includes(segment) ? [] : unknownSegment(name, segment, names);
    });
}

/** Before a first model nobody is in any segment, so `segment("rfm") != "Champions"` would match the champions too. */
function missingModels(when: Condition, settings: Settings, models: Models): UnknownName[] {
  if (!/!=|\bnot\b/.test(when.text)) return [];
  const active = models.active(settings.segmentations).map(({ segmentation }) => segmentation.name);
  return [...new Set(when.segmentations)]
    .filter((name) => !active.includes(name))
    .map((name) => ({ kind: 'model', name, message: `${name} has no model yet.` }));
}

/** What a condition needs of the segmentations' models, and they lack. */
export const unknownSegments = (
  when: Condition,
  settings: Settings,
  models: Models,
): UnknownName[] => [
  ...absentSegments(when, settings, models),
  ...missingModels(when, settings, models),
];
