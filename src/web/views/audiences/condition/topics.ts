// What a row can be about in this shop: its variables, segmentations, attributes and products.
import type { AttributeValue } from '../../../../events/event.js';
import type { AttributeValues, Vocabulary } from '../../../../report/page-messages.js';
import type { Scene } from '../../../scene.js';
import { titleOf } from '../../../segmentations.js';
import type { Row, Subject, Variable } from './rows.js';
import { LINE_LABELS, OWN_TOPICS, type ValueType } from './variables.js';

export interface Choice {
  value: AttributeValue;
  label: string;
}

export interface Topic<Of extends Subject = Subject> {
  /** The subject of a new row on this topic. */
  subject: Of;
  label: string;
  group?: string;
  type: ValueType;
  unit?: string;
  /** Values that occur in the data. */
  choices: Choice[];
}

export interface Topics {
  ofCustomers: Topic[];
  ofLines: Topic<Variable>[];
}

const CALL_LABELS = {
  bought: 'Orders with a product',
  spent: 'Spend on a product',
  daysSinceBought: 'Days since buying a product',
  carts: 'Items left in the cart',
  favorites: 'Favorites not bought',
  views: 'Items viewed, not bought',
};

/** A cart that has been idle this long has probably been abandoned. */
const IDLE_HOURS = 2;
const ISO_DATE = /^\d{4}-\d\d-\d\d/;

export const keyOf = ({ kind, name }: Subject): string => `${kind}/${name}`;

export const variable = (name: string): Variable => ({ kind: 'variable', name });

function typeOf(values: readonly AttributeValue[]): ValueType {
  if (values.length === 0) return 'text';
  if (values.every((each) => typeof each === 'number')) return 'number';
  if (values.every((each) => typeof each === 'boolean')) return 'flag';
  return values.every((each) => ISO_DATE.test(String(each))) ? 'date' : 'text';
}

const choicesOf = (values: readonly AttributeValue[]): Choice[] =>
  values.map((value) => ({ value, label: String(value) }));

/** The label and the type of a subject, as far as they are known without the shop's data. */
export function describeSubject(
  subject: Subject,
  values: readonly AttributeValue[],
  isOfLine = false,
): Pick<Topic, 'label' | 'type' | 'unit' | 'group'> {
  const { kind, name } = subject;
  if (kind === 'segment')
    return { label: `${titleOf(name)} segment`, type: 'text', group: 'Segments' };
  if (kind === 'product') return { label: CALL_LABELS[name], type: 'number', group: 'Products' };
  if (kind === 'journeys') return { label: CALL_LABELS[name], type: 'number', group: 'Browsing' };
  if (isOfLine) return { label: LINE_LABELS.get(name) ?? name, type: typeOf(values) };
  return OWN_TOPICS.get(name) ?? { label: name, type: typeOf(values), group: 'Attributes' };
}

const topicOf = <Of extends Subject>(
  subject: Of,
  values: readonly AttributeValue[] = [],
  isOfLine = false,
): Topic<Of> => ({
  subject,
  choices: choicesOf(values),
  ...describeSubject(subject, values, isOfLine),
});

function lineTopics({ products, itemNames }: Vocabulary): Topic<Variable>[] {
  const names = new Map(itemNames);
  const withName = ({ value, label }: Choice): Choice => ({
    value,
    label: names.has(label) ? `${names.get(label)} (${label})` : label,
  });
  const isOwn = ({ name }: AttributeValues): number => Number(LINE_LABELS.has(name));
  const known = products
    .toSorted((a, b) => isOwn(b) - isOwn(a))
    .map(({ name, values }) => topicOf(variable(name), values, true))
    .map((topic) =>
      topic.subject.name === 'itemId' ? { ...topic, choices: topic.choices.map(withName) } : topic,
    );
  const types = { quantity: 'number', amount: 'number', promotion: 'flag' } as const;
  return [
    ...known.filter(({ subject }) => !Object.hasOwn(types, subject.name)),
    ...Object.entries(types).map(([name, type]) => ({
      ...topicOf(variable(name), [], true),
      type,
    })),
  ];
}

/** A row that still lacks its value, unless the topic has an obvious one. */
export function newRow<Of extends Subject>({ subject, type }: Topic<Of>): Row<Of> {
  if (type === 'flag') return { subject, operator: '==', values: [true] };
  const isCount = subject.kind === 'journeys' || keyOf(subject) === 'product/bought';
  return { subject, operator: type === 'text' ? '==' : '>=', values: isCount ? [1] : [] };
}

/** Leaves out what the shop has no data for. */
export function topicsOf(vocabulary: Vocabulary, { data, segmentations }: Scene): Topics {
  const ofLines = lineTopics(vocabulary);
  const categories = vocabulary.products.find(({ name }) => name === 'category')?.values;
  const lacks: Record<string, boolean> = {
    favoriteCategory: !categories,
    predictedExpense: !data.expense,
  };
  const own = [...OWN_TOPICS.keys()]
    .filter((name) => !lacks[name])
    .map((name) => topicOf(variable(name), name === 'favoriteCategory' ? categories : []));
  const segments = segmentations
    .filter(({ members }) => members === 'customers')
    .map(({ name, segments }) =>
      topicOf(
        { kind: 'segment', name },
        segments.map((each) => each.name),
      ),
    );
  const products = (['bought', 'spent', 'daysSinceBought'] as const).map((name) =>
    topicOf({ kind: 'product', name, line: [newRow(ofLines[0])], days: undefined }),
  );
  const journeys = (['carts', 'favorites', 'views'] as const).map((name) =>
    topicOf({ kind: 'journeys', name, hours: IDLE_HOURS }),
  );
  const attributes = vocabulary.customers
    .filter(({ name }) => !OWN_TOPICS.has(name))
    .map(({ name, values }) => topicOf(variable(name), values));
  return { ofCustomers: [...own, ...segments, ...products, ...journeys, ...attributes], ofLines };
}

/**
 * The topic of a row. A row that was typed as text may name something that the data lacks, or compare it
 * with another type of value. Its topic then follows the row.
 */
export function topicFor<Of extends Subject>(
  { subject, values }: Row<Of>,
  topics: readonly Topic<Of>[],
  isOfLine: boolean,
): Topic<Of> {
  const topic =
    topics.find((each) => keyOf(each.subject) === keyOf(subject)) ??
    topicOf(subject, values, isOfLine);
  const own = values.length > 1 ? 'text' : typeOf(values);
  const fits =
    values.length === 0 ||
    own === topic.type ||
    topic.type === 'text' ||
    (topic.type === 'share' && own === 'number');
  return fits ? topic : { ...topic, type: own };
}
