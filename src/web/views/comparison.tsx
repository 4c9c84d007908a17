// One feature against another: a scatter for two numbers, boxes for a number by a category.
import { line } from '@observablehq/plot';
import type { VNode } from 'preact';
import { quantiles } from '../../math/quantiles.js';
import type { FeatureTable, LevelColumn, NumberColumn } from '../../report/page-data.js';
import { Card, Note } from '../blocks.js';
import { BOX_CAPTION, Boxes } from '../charts/boxes.js';
import { ACCENT, INK } from '../charts/chart.js';
import { Scatter } from '../charts/scatter.js';
import { usePicker } from '../controls.js';
import { type Feature, featureOf } from '../features.js';
import { count, day, month, sampleNote } from '../format.js';

const TREND_POINTS = 12;
const MIN_PER_POINT = 10;
/** A number with no more values than this, such as children at home, is read as a category. */
const FEW_VALUES = 6;

export function unitOf({ kind, name }: NumberColumn): Feature {
  return kind === 'date' ? { ...featureOf(name), show: day, tick: month } : featureOf(name);
}

export function levelsOf({ levels, values }: LevelColumn): string[] {
  return values.includes(levels.length) ? [...levels, 'Other'] : levels;
}

const median = (values: number[]): number => quantiles(Float64Array.from(values), [0.5])[0];

/** The trend line: the medians of groups of about equal size, from left to right. */
function trendOf(pairs: number[][]): number[][] {
  const sorted = pairs.toSorted(([a], [b]) => a - b);
  const points = Math.min(TREND_POINTS, Math.floor(pairs.length / MIN_PER_POINT));
  const borders = new Set(
    Array.from({ length: points }, (_, i) => sorted[Math.floor((i * sorted.length) / points)][0]),
  );
  return [...borders].map((from, i, all) => {
    const group = sorted.filter(([x]) => x >= from && x < (all[i + 1] ?? Infinity));
    return [0, 1].map((side) => median(group.map((pair) => pair[side])));
  });
}

function compare(y: NumberColumn, x: NumberColumn | LevelColumn): [caption: string, VNode] {
  const pairs = x.values.flatMap((across, i) => {
    const up = y.values[i];
    return across === null || up === null ? [] : [[across, up]];
  });
  if (pairs.length === 0) return ['', <Note>No customer has both.</Note>];
  const seen = [...new Set(pairs.map(([across]) => across))].sort((a, b) => a - b);
  if (x.kind !== 'level' && seen.length > FEW_VALUES) {
    const marks = [line(trendOf(pairs), { stroke: INK, strokeWidth: 2.5, curve: 'monotone-x' })];
    return [
      'Each dot is a customer; the line follows the median.',
      <Scatter
        x={{ ...unitOf(x), values: x.values }}
        y={{ ...unitOf(y), values: y.values }}
        height={360}
        groupOf={() => ({ color: ACCENT })}
        marks={marks}
      />,
    ];
  }
  const all = seen.map((value) => {
    const own = Float64Array.from(
      pairs.filter(([across]) => across === value),
      ([, up]) => up,
    );
    const name = x.kind === 'level' ? levelsOf(x)[value] : unitOf(x).show(value);
    const spread = quantiles(own, [0.05, 0.25, 0.5, 0.75, 0.95]);
    return { name: `${name} (${count(own.length)})`, color: ACCENT, spread };
  });
  return [BOX_CAPTION, <Boxes feature={unitOf(y)} all={all} />];
}

export function ComparisonCard({ features }: { features: FeatureTable }): VNode | null {
  const options = features.columns.map((column) => ({
    column,
    value: column.name,
    label: featureOf(column.name).label,
  }));
  const numbers = options.flatMap(({ column, ...option }) =>
    column.kind === 'level' ? [] : { ...option, column },
  );
  // Default to spend by age, or else to the columns with the most distinct values.
  const richest = numbers
    .map(({ value, column }) => ({ value, distinct: new Set(column.values).size }))
    .sort((a, b) => b.distinct - a.distinct)
    .map(({ value }) => value);
  const spend = richest.find((name) => /^(monetary|expense|spend)$/i.test(name)) ?? richest[0];
  const others = options.filter(({ value }) => value !== spend);
  const by =
    others.find(({ value }) => /^age$/i.test(value)) ??
    others.find(({ column }) => column.kind === 'level') ??
    others.find(({ value }) => value === 'frequency') ??
    others.at(0);
  const [pickY, y] = usePicker({ id: 'compare-y', label: 'Show', initial: spend }, numbers);
  const [pickX, x] = usePicker({ id: 'compare-x', label: 'By', initial: by?.value }, options);
  if (numbers.length === 0 || options.length < 2) return null;
  const [caption, content] = compare(y.column, x.column);
  return (
    <Card
      title="One feature against another"
      caption={caption + sampleNote(features)}
      controls={[pickY, pickX]}
      isWide
    >
      {content}
    </Card>
  );
}
