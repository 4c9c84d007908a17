import type { ReplayedAudience } from '../../report/replay/replay-data.js';
import { card, figures, grid } from '../blocks.js';
import { layerChart } from '../charts/layers.js';
import type { Content } from '../dom.js';
import { count, day, perDay, sum } from '../format.js';
import { colorAt } from '../segmentations.js';
import { liftCard } from '../views/lift.js';

export function replayedAudienceView(days: readonly string[], audience: ReplayedAudience): Content {
  const { when, entries, members, heldOut } = audience;
  const total = sum(entries);
  const busiest = entries.reduce((most, each, i) => (each > entries[most] ? i : most), 0);
  const layer = { name: 'Entries', color: colorAt(0), values: entries };
  return [
    figures([
      ['Entries a day', perDay(total, days.length), `${count(total)} in all`],
      total > 0 && ['Busiest day', count(entries[busiest]), day(days[busiest])],
      ['Members at the end', count(members), `${count(heldOut)} held out`],
    ]),
    grid(
      card(
        { title: 'Entries a day', caption: when, isWide: true },
        layerChart(days, [layer], { label: 'Entries on each day', unit: 'Entries', isDaily: true }),
      ),
      liftCard(audience, 'Nobody got an offer here, so this shows how wide the interval would be.'),
    ),
  ];
}
