import type { VNode } from 'preact';
import { sum } from '../../base/sum.js';
import type { ShortRule } from '../../segments/short-rules.js';
import { Card, Chip, Table } from '../blocks.js';
import { featureOf, levelOf } from '../features.js';
import { duration, exactMoney, money, percent } from '../format.js';
import type { Segmentation } from '../segmentations.js';

type Condition = ShortRule['conditions'][number];

const COUNTS = new Set(['frequency', 'views', 'favorites', 'carts', 'purchases']);

function inWords({ feature, above, atMost }: Condition): string {
  const { attribute, level } = levelOf(feature) ?? {};
  if (attribute !== undefined && attribute !== 'category')
    return `${attribute} is ${above === null ? 'not ' : ''}${level}`;
  if (feature === 'bought') return above === null ? 'No purchase' : 'Ended in a purchase';
  const { label, show } = featureOf(feature);
  if (above === null && atMost === 0 && COUNTS.has(feature)) return `No ${label.toLowerCase()}`;
  // Figures are rounded elsewhere, but rounding a threshold would change the rule.
  const exact = (value: number): string => {
    if (show === duration || show === percent) return show(value);
    if (show === money) return Number.isInteger(value) ? money(value) : exactMoney(value);
    return value.toLocaleString('en', { maximumFractionDigits: 6, useGrouping: value >= 10_000 });
  };
  const limits = [
    above !== null && `over ${exact(above)}`,
    atMost !== null && `up to ${exact(atMost)}`,
  ];
  return `${label} ${limits.filter(Boolean).join(', ')}`;
}

/**
 * Drops conditions that others imply: "area is city" implies "area is not suburb". Category shares
 * are not mutually exclusive, so they are kept.
 */
function withoutImplied(conditions: Condition[]): Condition[] {
  const attributeOf = ({ feature }: Condition): string | undefined => levelOf(feature)?.attribute;
  const held = conditions.filter(({ above }) => above !== null).map(attributeOf);
  return conditions.filter((each) => {
    const attribute = attributeOf(each);
    return (
      each.above !== null || !attribute || attribute === 'category' || !held.includes(attribute)
    );
  });
}

export function RulesCard({ summary, segments, detail, members }: Segmentation): VNode {
  const title = 'The segments as rules';
  if (detail.method === 'rules') {
    const rows = segments.map((segment, i) => [
      <Chip of={segment} />,
      <code>{detail.conditions[i]}</code>,
    ]);
    return (
      <Card title={title} caption="From the config. The first that holds gives the segment." isWide>
        <Table label="Rules" head={['Segment', 'If']} rows={rows} kind="rules" />
      </Card>
    );
  }
  const { rules = [] } = summary;
  const rows = segments.flatMap((segment) =>
    rules
      .filter((rule) => rule.segment === segment.id)
      .map(({ conditions, coverage, precision }, i) => [
        i === 0 ? <Chip of={segment} /> : <span class="or">or</span>,
        conditions.length > 0
          ? withoutImplied(conditions).map((each) => <span class="tag">{inWords(each)}</span>)
          : 'Always',
        <td data-label="covers">{percent(coverage)}</td>,
        <td data-label="right for">{percent(precision)}</td>,
      ]),
  );
  const agreement = percent(sum(rules.map(({ coverage, precision }) => coverage * precision)));
  return (
    <Card
      title={title}
      caption={`These simple rules give the same segment for ${agreement} of ${members}.`}
      isWide
    >
      <Table
        label="Rules"
        head={['Segment', 'If all of these hold', 'Covers', 'Right for']}
        rows={rows}
        kind="rules"
      />
    </Card>
  );
}
