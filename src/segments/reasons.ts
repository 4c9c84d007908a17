import { prepare } from '../models/definitions/observe.js';
import type { Segmentation } from '../models/definitions/segmentation.js';
import type { Subject } from '../models/definitions/subject.js';
import { type Assigner, type Assignment, ClusterAssigner } from './assigner.js';
import type { Clusters } from './clusters.js';
import { formatNumber } from './profile.js';
import { scoresOf } from './scores.js';
import { toOwnUnit, toPoint } from './space.js';

/** Each feature's share in making a row nearer to one centre than to another. They add up. */
function pullsOf(clusters: Clusters, row: Float64Array, own: number[], other: number[]): number[] {
  const { spans, axes } = clusters;
  const apart = own.map((value, i) => (value - other[i]) / spans[i]);
  const along = axes?.map((axis) => axis.reduce((sum, weight, i) => sum + weight * apart[i], 0));
  return Array.from(row, (value, i) => {
    const direction =
      along && axes ? axes.reduce((sum, axis, a) => sum + axis[i] * along[a], 0) : apart[i];
    return (direction * (toPoint(clusters, value, i) - (own[i] + other[i]) / 2)) / spans[i];
  });
}

function nearestReason(assigner: ClusterAssigner, { id, row }: Assignment): string {
  const { clusters, segments } = assigner;
  const distances = assigner.distancesOf(row);
  const own = segments.findIndex((segment) => segment.id === id);
  const [next] = [...segments.keys()]
    .filter((i) => i !== own)
    .sort((a, b) => distances[a] - distances[b]);
  if (distances[next] < distances[own] && assigner.closedTo(row)?.[next])
    return `Nearer to ${segments[next].name}, but nothing was spent after refunds, so this is the nearest segment of low spend.`;
  if (distances[next] < distances[own]) {
    return `Now a little nearer to ${segments[next].name}, but a label moves only when another segment is clearly nearer.`;
  }
  const pulls = pullsOf(clusters, row, segments[own].centre, segments[next].centre);
  const strongest = [...pulls.keys()].sort((a, b) => pulls[b] - pulls[a]).slice(0, 2);
  const grounds = strongest
    .filter((i, place) => place === 0 || pulls[i] > 0)
    .map((i) => {
      const typical = (index: number): string =>
        formatNumber(toOwnUnit(clusters, segments[index].centre[i], i));
      return `${clusters.features[i]} is ${formatNumber(row[i])} (typically ${typical(own)} here, ${typical(next)} there)`;
    });
  return `Nearer to this segment than to the next, ${segments[next].name}, mainly because ${grounds.join(' and ')}.`;
}

const listed = (parts: readonly string[]): string => new Intl.ListFormat('en').format(parts);

function ruleReason(segmentation: Segmentation, id: number, subject: Subject): string {
  const { rules, hasOtherwise } = segmentation;
  const isOtherwise = hasOtherwise && id === rules.length - 1;
  const relevant = isOtherwise ? rules.slice(0, -1) : [rules[id]];
  const variables = prepare(segmentation, subject.factsFor(segmentation));
  const names = new Set(relevant.flatMap(([, rule]) => rule.names.map(({ name }) => name)));
  const values = [...names].map((name) => {
    const value = variables?.(name);
    if (value === undefined) return `${name} is not known`;
    return `${name} is ${typeof value === 'number' ? formatNumber(value) : JSON.stringify(value)}`;
  });
  const here = values.length > 0 ? ` Here ${listed(values)}.` : '';
  if (!isOtherwise) return `The first rule that holds is: ${rules[id][1].text}.${here}`;
  const others = listed(relevant.map(([name, { text }]) => `${name} (${text})`));
  return relevant.length === 1
    ? `The rule for ${others} does not hold.${here}`
    : `None of the rules for ${others} holds.${here}`;
}

/** One sentence on why a subject is where it is. */
export function reasonFor(
  segmentation: Segmentation,
  assigner: Assigner,
  assignment: Assignment,
  subject: Subject,
): string {
  const { row, id } = assignment;
  const known = assigner.features.flatMap((name, i) =>
    Number.isNaN(row[i]) ? [] : `${name} ${formatNumber(row[i])}`,
  );
  if (!(assigner instanceof ClusterAssigner)) return ruleReason(segmentation, id, subject);
  if (!assigner.clusters.cuts) return nearestReason(assigner, assignment);
  const { recency, frequency, monetary } = scoresOf(assigner.clusters.cuts, row);
  return `Scores R${recency} F${frequency} M${monetary} out of 5, from ${known.join(', ')}.`;
}
