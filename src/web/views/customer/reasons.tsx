import type { VNode } from 'preact';
import type { Dossier } from '../../../report/page-messages.js';
import { Card, Chip, Note } from '../../blocks.js';
import { featureOf } from '../../features.js';
import { day } from '../../format.js';
import { useScene } from '../../scene.js';
import { NO_SEGMENT_COLOR, titleOf } from '../../segmentations.js';

const NUMBER = '(-?\\d+(?:,\\d{3})*(?:\\.\\d+)?)';
const FIGURES = new RegExp(
  `^ (?:is ${NUMBER} \\(typically ${NUMBER} here, ${NUMBER} there\\)|${NUMBER})`,
);

/**
 * Rewrites a reason with the page's labels and units. The service uses config names and bare
 * numbers.
 */
function inWords(reason: string, features: readonly string[]): string {
  return features.reduce(
    (text, name) => {
      const { label, show } = featureOf(name);
      const [start, ...rests] = text.split(` ${name}`);
      const parts = rests.map((rest) => {
        const [figures] = FIGURES.exec(rest) ?? [];
        if (!figures) return ` ${name}${rest}`;
        const shown = figures.replace(new RegExp(NUMBER, 'g'), (digits) =>
          show(Number(digits.replaceAll(',', ''))),
        );
        return ` ${label.startsWith(name.split('=')[0]) ? label : label[0].toLowerCase() + label.slice(1)}${shown.replace(/^ (is )?/, ': ')}${rest.slice(figures.length)}`;
      });
      return start + parts.join('');
    },
    reason.replace('mainly because', 'mainly because of'),
  );
}

export function ReasonsCard({ record, reasons }: Dossier): VNode {
  const { segmentations } = useScene();
  const rows = Object.entries(record.segments).map(([name, label]) => {
    const segmentation = segmentations.find((each) => each.name === name);
    const color = segmentation?.segments.find(({ id }) => id === label.id)?.color;
    const features = segmentation?.detail.features.map((each) => each.name) ?? [];
    return (
      <li key={name}>
        <small>
          {titleOf(name)} · since {day(label.since)}
        </small>
        <h3>
          <Chip of={{ name: label.name, color: color ?? NO_SEGMENT_COLOR }} />
        </h3>
        <p>{inWords(reasons[name]?.reason ?? '', features)}</p>
      </li>
    );
  });
  return (
    <Card title="Segments, and why" isWide>
      {rows.length > 0 ? <ul class="reasons">{rows}</ul> : <Note>In no segment yet.</Note>}
    </Card>
  );
}
