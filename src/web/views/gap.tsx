import type { VNode } from 'preact';
import type { GapSummary } from '../../engine/overview.js';
import { Card, Command, Note } from '../blocks.js';
import { count, day } from '../format.js';

/** Shown above every view, since all figures are as of the day before the gap. */
export function GapCard({ gap: { from, to, buyers, usualBuyers } }: { gap: GapSummary }): VNode {
  const days = from === to ? `On ${day(from)}` : `From ${day(from)} to ${day(to)}`;
  const caption = `${days} there were ${count(buyers)} buyers, where about ${count(usualBuyers)} are usual. Until the sales arrive, customers are not treated as inactive, no measurement ends and no model is learned.`;
  return (
    <Card title="Sales are missing, so time is held" caption={caption}>
      <Note>
        If the shop was closed, someone with full access runs <Command text="closed" />
      </Note>
    </Card>
  );
}
