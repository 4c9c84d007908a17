// Which offer suits which segment.
import type { VNode } from 'preact';
import { figureOf, provedBy } from '../../../../audiences/results/finding.js';
import type { Comparison, SegmentResult } from '../../../../audiences/results/result.js';
import type { AudienceSummary } from '../../../../audiences/summary.js';
import { Card, Table } from '../../../blocks.js';
import { capitalise, plural } from '../../../format.js';
import { titleOf } from '../../../segmentations.js';
import { Estimate } from './estimate.js';
import { wordsOf } from './verdict.js';

const UNNAMED = 'The offer';

function comparisonsIn({ offers, treated }: SegmentResult): [name: string, Comparison][] {
  const named = Object.entries(offers);
  return named.length > 0 ? named : [[UNNAMED, treated]];
}

/**
 * Names only significant results, because the highest of several uncertain estimates is mostly
 * luck.
 */
function findingIn(segment: SegmentResult): string {
  const comparisons = comparisonsIn(segment);
  const proved = comparisons.flatMap(([name, comparison]) => {
    const kind = provedBy(comparison);
    return kind ? `${name} ${wordsOf({ kind })}` : [];
  });
  if (proved.length > 0) return proved.join(', ');
  return comparisons.some(([, { lift }]) => lift) ? 'Nothing proved' : 'Too few customers';
}

const sizeOf = ({ treated, control }: SegmentResult): number =>
  treated.customers + control.customers;

export function SegmentsCard({ segments, reportBy, lift, profit }: AudienceSummary): VNode | null {
  const measured = Object.entries(segments)
    .filter(([, segment]) => sizeOf(segment) > 0)
    .sort(([, a], [, b]) => sizeOf(b) - sizeOf(a));
  if (!lift || measured.length === 0) return null;
  const rows = measured.map(([name, segment]) => [
    <>
      {name}
      <small>{plural(sizeOf(segment), 'customer')}</small>
    </>,
    <td class="words">{findingIn(segment)}</td>,
    ...comparisonsIn(segment).map(([offer, comparison]) => (
      <td data-label={offer}>
        <Estimate of={figureOf(comparison)} />
      </td>
    )),
  ]);
  const offers = comparisonsIn(measured[0][1]).map(([name]) => name);
  const caption = `${profit ? 'profit' : 'lift'} per customer, by the ${titleOf(reportBy ?? '')} segment that each was in when they entered. The intervals are wider, to allow for the number of comparisons. A dash means too few customers or buyers.`;
  return (
    <Card title="Which offer suits which segment" caption={capitalise(caption)} isWide>
      <Table
        label="Results by segment"
        head={['Segment', 'Finding', ...offers]}
        rows={rows}
        kind="stacked"
      />
    </Card>
  );
}
