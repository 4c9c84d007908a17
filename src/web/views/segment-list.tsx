import type { VNode } from 'preact';
import { Chip, Meter, Note, type Parent } from '../blocks.js';
import { DownloadButton } from '../download.js';
import { compactMoney, count, isSample, percent } from '../format.js';
import { membersOf } from '../members.js';
import { useScene } from '../scene.js';
import { type Segment, type Segmentation, traitsOf } from '../segmentations.js';

/** It is hidden from screen readers, since the list below has the same figures as text. */
const Band = ({
  label,
  segments,
  shareOf,
}: {
  label: string;
  segments: Segment[];
  shareOf(segment: Segment): number;
}): VNode => (
  <div class="band" aria-hidden="true">
    <small>{label}</small>
    <div>
      {segments
        .filter((each) => shareOf(each) > 0)
        .map((each) => (
          <span
            key={each.id}
            title={`${each.name}: ${percent(shareOf(each))}`}
            style={{ '--color': each.color, '--share': shareOf(each) }}
          >
            <span>{percent(shareOf(each))}</span>
          </span>
        ))}
    </div>
  </div>
);

const Measure = ({ label, children }: Parent & { label: string }): VNode => (
  <div class="measure">
    <small>{label}</small>
    {children}
  </div>
);

/** Each segment's name, description, size and share of revenue, and a download of its members. */
export function SegmentList({ segmentation }: { segmentation: Segmentation }): VNode {
  const scene = useScene();
  const { name, segments, summary, members, detail } = segmentation;
  const { totals } = scene.data;
  const label = members === 'journeys' ? 'Journeys' : 'Customers';
  const sizeShare = ({ size }: Segment): number => size / (summary.population.size || 1);
  const revenueShare = (segment: Segment): number => segment.revenueShare ?? 0;
  const hasRevenue = segments.some((segment) => segment.revenueShare !== null);
  const predicted = totals.predicted ? totals.predictedBySegment[name] : undefined;
  const rows = segments.map((segment) => {
    const list = membersOf(scene, segmentation, segment);
    return (
      <li key={segment.id}>
        <div>
          <h3>
            <Chip of={segment} />
          </h3>
          <p>
            {traitsOf(segmentation, segment).map((trait, i, all) => (
              <>
                <span>{i < all.length - 1 ? `${trait} ·` : trait}</span>{' '}
              </>
            ))}
          </p>
        </div>
        <div class="measures">
          <Measure label={label}>
            <b>
              {count(segment.size)}
              <small>{percent(sizeShare(segment))}</small>
            </b>
            <Meter share={sizeShare(segment)} color={segment.color} />
          </Measure>
          {hasRevenue && (
            <Measure label="Revenue">
              <b>{percent(revenueShare(segment))}</b>
              <Meter share={revenueShare(segment)} color={segment.color} />
            </Measure>
          )}
          {predicted && (
            <Measure label={`Next ${totals.horizonDays} days`}>
              <b>{`${isSample(totals) ? '≈ ' : ''}${compactMoney(predicted[segment.id] ?? 0)}`}</b>
            </Measure>
          )}
        </div>
        {list && (
          <DownloadButton
            name={segment.name}
            file={`${name}-${segment.name}`}
            isEmpty={segment.size === 0}
            read={list.csv}
          />
        )}
      </li>
    );
  });
  return (
    <>
      <Band label={label} segments={segments} shareOf={sizeShare} />
      {hasRevenue && <Band label="Revenue" segments={segments} shareOf={revenueShare} />}
      <ul class="segments">{rows}</ul>
      {!scene.live && !scene.data.members[detail.subject] && (
        <Note>
          There are too many members for one page. They are in <code>{members}.csv</code>, written
          beside this report, under the column <code>{name}</code>.
        </Note>
      )}
    </>
  );
}
