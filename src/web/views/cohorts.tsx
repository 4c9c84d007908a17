import type { VNode } from 'preact';
import { Card, Table } from '../blocks.js';
import { capitalise, count, day, isSample, month, percent, sampleNote } from '../format.js';
import { useScene } from '../scene.js';

export function CohortsCard(): VNode | null {
  const { cohorts: study } = useScene().data;
  if (!study) return null;
  const { unit, isLastOpen, cohorts } = study;
  const later = [...cohorts[0].retained.keys()];
  const most = Math.max(...cohorts.flatMap(({ retained }) => retained)) || 1;
  const rows = cohorts.map(({ start, customers, retained }) => [
    unit === 'month' ? month(start) : day(start),
    `${isSample(study) ? '≈ ' : ''}${count(customers)}`,
    ...later.map((i) =>
      i < retained.length ? (
        <td class="below" style={{ '--share': retained[i] / most }}>
          {percent(retained[i])}
          {isLastOpen && i === retained.length - 1 && '*'}
        </td>
      ) : (
        ''
      ),
    ),
  ]);
  const caption = [
    `Customers by the ${unit} of their first purchase, and the share of them who bought in each later ${unit}.`,
    `The data’s first ${unit} also holds everyone who was a customer before it.`,
    isLastOpen && `* This ${unit} is not over.`,
  ];
  return (
    <Card
      title="Retention by cohort"
      caption={caption.filter(Boolean).join(' ') + sampleNote(study)}
      isWide
    >
      <Table
        label="Retention by cohort"
        head={['First purchase', 'Customers', ...later.map((i) => `${capitalise(unit)} ${i + 1}`)]}
        rows={rows}
        kind="heat cohorts"
      />
    </Card>
  );
}
