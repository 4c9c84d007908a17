import type { VNode } from 'preact';
import type { PageData } from '../../report/page-data.js';
import { Command, Note, Notice } from '../blocks.js';
import { plural } from '../format.js';
import { useScene } from '../scene.js';
import { titleOf } from '../segmentations.js';
import { DropZone } from './imports/drop-zone.js';

export const NeedsList = ({ waiting }: Pick<PageData, 'waiting'>): VNode => (
  <ul>
    {waiting.map(({ model, shortfall }) => (
      <li key={model}>
        <b>{titleOf(model)}</b> needs {shortfall}.
      </li>
    ))}
  </ul>
);

/** Why there are no segments to show. */
export function WaitingNotice(): VNode {
  const { data, live } = useScene();
  const { customers, loading } = data.overview;
  const known = `Shoal knows ${plural(customers, 'customer')}`;
  if (!live)
    return (
      <Notice title="Too little data for segments">
        <NeedsList waiting={data.waiting} />
      </Notice>
    );
  if (loading)
    return (
      <Notice title="Loading history">
        <Note>{known} so far. They get their segments when the load ends.</Note>
      </Notice>
    );
  if (customers > 0)
    return (
      <Notice title="Warming up">
        <Note>
          {known}. Segments appear here by themselves, once there are enough who differ to learn
          from.
        </Note>
      </Notice>
    );
  return (
    <Notice title="Waiting for the first event">
      <Note>Shoal knows no customer yet. Start with an export of your past sales.</Note>
      <DropZone />
      <Note>
        From a terminal, the same is <Command text="send --history sales.csv" />
      </Note>
    </Notice>
  );
}
