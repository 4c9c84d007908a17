// The config's conditions on customers, and the attributes that each needs.
import { productAttributesOf } from '../../products/product-views.js';
import { type Condition, PREDICTIONS } from './audience.js';
import type { Expression } from './expression.js';
import type { Preparation, Segmentation } from './segmentation.js';
import type { Settings } from './settings.js';
import { FAVORITE_CATEGORY, OVERDUE, OWN_VARIABLES } from './subject.js';

const OWN_NAMES = [...OWN_VARIABLES.customer, 'today', OVERDUE, FAVORITE_CATEGORY];

/** Among the names that have been seen, a product's attribute stands behind this. */
export const OF_PRODUCT = 'product:';

/** The attributes that a setting reads, and does not allow to be absent. */
export interface Need {
  /** Its path in the config. */
  setting: string;
  attributes: string[];
  /** The other names that it may read. */
  variables: string[];
}

/** Follows derived variables to what they are made of. A name is optional if any of the expressions says so. */
function needOf(
  setting: string,
  expressions: readonly Expression[],
  { derived }: Preparation,
  own: readonly string[] = OWN_NAMES,
): Need {
  const optional = new Set(expressions.flatMap(({ optionalNames }) => [...optionalNames]));
  const needed = new Set<string>();
  const add = ({ names, optionalNames, productCalls }: Expression): void => {
    for (const { condition } of productCalls)
      for (const name of productAttributesOf([condition]))
        if (!condition.optionalNames.has(name)) needed.add(OF_PRODUCT + name);
    for (const { name } of names)
      if (!optional.has(name) && !optionalNames.has(name)) needed.add(name);
  };
  for (const expression of expressions) add(expression);
  for (const [name, expression] of derived.toReversed()) if (needed.delete(name)) add(expression);
  return {
    setting,
    attributes: [...needed].filter((name) => !own.includes(name)),
    variables: [...own, ...derived.map(([name]) => name)],
  };
}

/** A segmentation's filters and rules, less the filter that all share. */
export const ownConditionsOf = (
  { filters, rules }: Segmentation,
  { customers }: Settings,
): Expression[] => [...filters.slice(customers.filters.length), ...rules.map(([, rule]) => rule)];

export const ofCustomers = ({ segmentations }: Settings): Segmentation[] =>
  segmentations.filter(({ subject }) => subject === 'customer');

const needOfFilter = ({ customers }: Settings): Need =>
  needOf('customers.filter', customers.filters, customers);

const needOfSegmentation = (each: Segmentation, settings: Settings): Need =>
  needOf(`segmentations.${each.name}`, ownConditionsOf(each, settings), each);

const needOfWhen = (setting: string, { expression }: Condition, { customers }: Settings): Need =>
  needOf(setting, [expression], customers, [...OWN_NAMES, ...PREDICTIONS]);

export const settingOfAudience = (name: string): string => `audiences.${name}.when`;

/** All that decides who matches: the condition, the shared filter, and the segmentations that it reads. */
export function needsOfCondition(when: Condition, settings: Settings): Need[] {
  const read = ofCustomers(settings).filter(({ name }) => when.segmentations.includes(name));
  return [
    needOfWhen('when', when, settings),
    needOfFilter(settings),
    ...read.map((each) => needOfSegmentation(each, settings)),
  ];
}

/** Of every filter, rule and audience. */
export function needsOfConfig(settings: Settings): Need[] {
  const { expense, customers, audiences } = settings;
  return [
    needOfFilter(settings),
    ...ofCustomers(settings).map((each) => needOfSegmentation(each, settings)),
    ...(expense
      ? [needOf('expense.filter', expense.filters.slice(customers.filters.length), expense)]
      : []),
    ...audiences.map(({ name, when }) => needOfWhen(settingOfAudience(name), when, settings)),
  ];
}
