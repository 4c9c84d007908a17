// One feature against another: a scatter for two numbers, boxes for a number by a category.
import { line } from '@observablehq/plot';
import { quantiles } from '../../math/quantiles.js';
import type { LevelColumn, NumberColumn } from '../../report/page-data.js';
import { card, note } from '../blocks.js';
import { BOX_CAPTION, boxes } from '../charts/boxes.js';
import { ACCENT, INK } from '../charts/chart.js';
import { scatter } from '../charts/scatter.js';
import { picker } from '../controls.js';
import type { Content } from '../dom.js';
import { type Feature, featureOf } from '../features.js';
import { count, day, sampleNote } from '../format.js';
import type { Scene } from '../scene.js';

const TREND_POINTS = 12;
const MIN_PER_POINT = 10;
/** A number with no more values than this, such as children at home, is read as a category. */
const FEW_VALUES = 6;

export function unitOf({ kind, name }: NumberColumn): Feature {
  const month = (value: number): string => day(value).replace(/^\d+ /, '');
  return kind === 'date' ? { ...featureOf(name), show: day, tick: month } : featureOf(name);
}

export function levelsOf({ levels, values }: LevelColumn): string[] {
  return values.includes(levels.length) ? [...levels, 'Other'] : levels;
}

const median = (values: number[]): number => quantiles(Float64Array.from(values), [0.5])[0];

/** The medians of equal groups, from left to right. */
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

function compare(y: NumberColumn, x: NumberColumn | LevelColumn): [caption: string, Content] {
  const pairs = x.values.flatMap((across, i) => {
    const up = y.values[i];
    return across === null || up === null ? [] : [[across, up]];
  });
  if (pairs.length === 0) return ['', note('No customer has both.')];
  const seen = [...new Set(pairs.map(([across]) => across))].sort((a, b) => a - b);
  if (x.kind !== 'level' && seen.length > FEW_VALUES) {
    const marks = [line(trendOf(pairs), { stroke: INK, strokeWidth: 2.5, curve: 'monotone-x' })];
    const options = { height: 360, groupOf: () => ({ color: ACCENT }), marks };
    return [
      'Each dot is a customer; the line follows the median.',
      scatter({ ...unitOf(x), values: x.values }, { ...unitOf(y), values: y.values }, options),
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
  return [BOX_CAPTION, boxes(unitOf(y), all)];
}

export function comparisonCard(scene: Scene): Content {
  const { features } = scene.data;
  const options = features.columns.map((column) => ({
    column,
    value: column.name,
    label: featureOf(column.name).label,
  }));
  const numbers = options.flatMap(({ column, ...option }) =>
    column.kind === 'level' ? [] : { ...option, column },
  );
  if (numbers.length === 0 || options.length < 2) return undefined;
  // Spend by age, or else the columns with the most to show.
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
    others[0];
  const [pickY, y] = picker(scene, { id: 'compare-y', label: 'Show', initial: spend }, numbers);
  const [pickX, x] = picker(scene, { id: 'compare-x', label: 'By', initial: by.value }, options);
  const [caption, content] = compare(y.column, x.column);
  return card(
    {
      title: 'One feature against another',
      caption: caption + sampleNote(features),
      controls: [pickY, pickX],
      isWide: true,
    },
    content,
  );
}
