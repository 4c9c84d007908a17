import type { VNode } from 'preact';
import { useContext, useEffect, useRef, useState } from 'preact/hooks';
import type { Cause, Transition } from '../../engine/records.js';
import { Card, Chip, CustomerName, Note } from '../blocks.js';
import { day } from '../format.js';
import { type Feed, FeedContext } from '../live/feed.js';
import { NO_SEGMENT_COLOR, type Segmentation } from '../segmentations.js';

const REFRESH_MS = 400;
const CAUSES: Record<Cause, string> = {
  event: 'new activity',
  time: 'time passed',
  model: 'new model',
};

function Move({
  transition,
  segmentation,
}: {
  transition: Transition;
  segmentation: Segmentation;
}): VNode {
  const { customerId, itemId, from, to, cause, time } = transition;
  const stop = (name: string | null, none: string): VNode => {
    const color = segmentation.segments.find((each) => each.name === name)?.color;
    return <Chip of={{ name: name ?? none, color: color ?? NO_SEGMENT_COLOR }} />;
  };
  return (
    <li>
      <div>
        <CustomerName id={customerId} />
        <small>
          {itemId === undefined ? `${CAUSES[cause]} · ${day(time)}` : <bdi>{itemId}</bdi>}
        </small>
      </div>
      <div>
        {stop(from, 'New')}
        <span class="arrow">to</span>
        {stop(to, 'No segment')}
      </div>
    </li>
  );
}

/** Render it with the segmentation's name as its `key`, so that its state is reset on a change. */
export function FeedCard({ segmentation }: { segmentation: Segmentation }): VNode {
  const feed = useContext(FeedContext) as Feed;
  const { name, title } = segmentation;
  const [latest, setLatest] = useState(feed.latestOf(name));
  const list = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const refresh = (): void => {
      // Do not refresh while a row is hovered or focused, so that it does not move away.
      if (!list.current?.querySelector('a:hover, a:focus')) setLatest(feed.latestOf(name));
    };
    const timer = setInterval(refresh, REFRESH_MS);
    return () => clearInterval(timer);
  }, [feed, name]);
  return (
    <Card title="Moving now" caption={`Changes of ${title} segment, as they happen.`}>
      <div class="feed" ref={list}>
        {latest.length > 0 ? (
          <ol>
            {latest.map((each) => (
              <Move key={each.id} transition={each} segmentation={segmentation} />
            ))}
          </ol>
        ) : (
          <Note>Nobody has moved since this page was opened.</Note>
        )}
      </div>
    </Card>
  );
}
