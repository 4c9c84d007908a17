import type { SegmentationSummary } from '../engine/overview.js';
import { printable } from '../events/refusal.js';
import type { ShortRule } from '../segments/short-rules.js';
import { percent } from './table.js';

type Condition = ShortRule['conditions'][number];

function comparisons({ above, atMost }: Condition, subject: string): string[] {
  return [
    ...(above === null ? [] : [`${subject} > ${above}`]),
    ...(atMost === null ? [] : [`${subject} <= ${atMost}`]),
  ];
}

/** A level of a category that someone either has or has not. Category shares are fractions instead. */
function levelOf({
  feature,
  above,
}: Condition): { name: string; level: string; isHeld: boolean } | undefined {
  const [, name, level] = /^([^=]*)=(.*)$/s.exec(feature) ?? [];
  return name === undefined || name === 'category'
    ? undefined
    : { name, level, isHeld: above !== null };
}

function inWords(condition: Condition): string[] {
  const found = levelOf(condition);
  if (found) return [`${found.name} is ${found.isHeld ? '' : 'not '}${found.level}`];
  return comparisons(condition, condition.feature.replace(/^category=/, 'share of '));
}

function agreementOf(rules: readonly ShortRule[]): string {
  return percent(rules.reduce((sum, { coverage, precision }) => sum + coverage * precision, 0));
}

/** Each segment, with its description and the rules that lead to it. */
export function rulesAsText(name: string, { segments, rules }: SegmentationSummary): string {
  const blocks = segments.map(({ id, name: segment, description }) => {
    const lines = (rules ?? [])
      .filter((rule) => rule.segment === id)
      .map(({ conditions, coverage, precision }) => {
        const when = conditions.flatMap(inWords).join(' and ') || 'always';
        return `    if ${when}  (${percent(coverage)} of all, ${percent(precision)} right)`;
      });
    return [`  ${segment}: ${description}`, ...lines];
  });
  const title = rules
    ? `${name}: these rules give ${agreementOf(rules)} of the labels`
    : `${name}: by the rules in the config`;
  return [title, ...blocks.flat()].map(printable).join('\n');
}

const sqlText = (text: string): string => `'${text.replaceAll("'", "''")}'`;
const sqlName = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** Shoal's own features have the names of the columns that `shoal segment` writes. */
const COLUMNS = new Map([
  ['recencyDays', 'recency_days'],
  ['durationSeconds', 'duration_seconds'],
  ['behaviorCount', 'behavior_count'],
]);

function inSql(condition: Condition): string[] {
  const found = levelOf(condition);
  if (found)
    return [
      `COALESCE(${sqlName(found.name)}, '') ${found.isHeld ? '=' : '<>'} ${sqlText(found.level)}`,
    ];
  const { feature } = condition;
  if (feature === 'bought') return [`"purchases" ${condition.above === null ? '=' : '>'} 0`];
  return comparisons(condition, sqlName(COLUMNS.get(feature) ?? feature));
}

export function rulesAsSql(
  name: string,
  segments: SegmentationSummary['segments'],
  rules: readonly ShortRule[],
): string {
  const cases = rules.map(({ segment, conditions }) => {
    const label = segments.find(({ id }) => id === segment)?.name ?? '';
    return `  WHEN ${conditions.flatMap(inSql).join(' AND ') || '1 = 1'} THEN ${sqlText(label)}`;
  });
  return [`-- Gives ${agreementOf(rules)} of the labels of ${name}.`, 'CASE', ...cases, 'END']
    .map(printable)
    .join('\n');
}
