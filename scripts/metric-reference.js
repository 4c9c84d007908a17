// The table of docs/metrics.md, from the metrics' help texts.
import { Metrics } from '../dist/metrics/metrics.js';
import { code, table } from './markdown.js';

export function metricReference() {
  const rows = new Metrics('.')
    .definitions()
    .toSorted((a, b) => (a.name < b.name ? -1 : 1))
    .map(({ name, type, labelNames, help }) => [
      code(name),
      type,
      labelNames.map(code).join(', '),
      `${help}.`,
    ]);
  return `## Metrics of Shoal\n\n${table(['metric', 'type', 'labels', 'meaning'], rows)}`;
}
