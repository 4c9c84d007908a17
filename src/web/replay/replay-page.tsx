import type { VNode } from 'preact';
import type { ReplayData } from '../../report/replay/replay-data.js';
import { useAddress } from '../address.js';
import { Notice } from '../blocks.js';
import { namedIn, Tabs } from '../controls.js';
import { day, plural } from '../format.js';
import { Frame } from '../frame.js';
import { titleOf } from '../segmentations.js';
import { NeedsList } from '../views/waiting.js';
import { ReplayView } from './replay-view.js';
import { ReplayedAudienceView } from './replayed-audience.js';

/** The whole page of `shoal replay`. */
export function ReplayPage({ data }: { data: ReplayData }): VNode {
  const { files, days, segmentations, audiences, waiting } = data;
  const tabs = [
    ...Object.entries(segmentations).map(([name, each]) => ({
      name,
      title: titleOf(name),
      view: <ReplayView key={name} days={days} replayed={each} />,
    })),
    // The prefix cannot collide, because a segmentation's name has no colon.
    ...Object.entries(audiences).map(([name, each]) => ({
      name: `audience:${name}`,
      title: `Audience ${name}`,
      view: <ReplayedAudienceView key={name} days={days} audience={each} />,
    })),
  ];
  const current = namedIn(tabs, useAddress().subject) ?? tabs.at(0);
  const names = files.length > 3 ? plural(files.length, 'file') : files.join(', ');
  return (
    <Frame title="Replay" source={`${day(days[0])} to ${day(days[days.length - 1])} · ${names}`}>
      {tabs.length === 1 ? (
        <h2 class="part">{tabs[0].title}</h2>
      ) : (
        <Tabs view="replay" among={tabs} current={current?.name} />
      )}
      {current?.view}
      {waiting.length > 0 && (
        <Notice title="Too little data">
          <NeedsList waiting={waiting} />
        </Notice>
      )}
    </Frame>
  );
}
