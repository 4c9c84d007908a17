import type { VNode } from 'preact';
import type { Distinction } from '../../products/signatures/signature-model.js';
import { Card, Chip } from '../blocks.js';
import { count } from '../format.js';
import type { Segmentation } from '../segmentations.js';

const shareText = (share: number): string => `${Number((100 * share).toPrecision(2))}%`;

function Entry({
  label,
  buyers,
  share,
  othersShare,
  lift,
}: Distinction & { label: string }): VNode {
  const times = lift === null ? 'only they' : `${lift < 10 ? lift.toFixed(1) : count(lift)}×`;
  return (
    <li title={`${shareText(share)} of their purchases, and ${shareText(othersShare)} of others’`}>
      <bdi>{label}</bdi>
      <span>
        <b>{times}</b> {count(buyers)} buyers
      </span>
    </li>
  );
}

function List({
  heading,
  entries,
}: {
  heading: string;
  entries: (Distinction & { label: string })[];
}): VNode | null {
  if (entries.length === 0) return null;
  return (
    <>
      <h4>{heading}</h4>
      <ul>
        {entries.map((each) => (
          <Entry {...each} />
        ))}
      </ul>
    </>
  );
}

export function SignaturesCard({ segments }: Segmentation): VNode | null {
  const tiles = segments.flatMap(({ signature, ...segment }) => {
    if (!signature) return [];
    const { categories, products } = signature;
    return (
      <div key={segment.id}>
        <h3>
          <Chip of={segment} />
        </h3>
        <List
          heading="Categories"
          entries={categories.map((each) => ({ ...each, label: each.category }))}
        />
        <List
          heading="Products"
          entries={products.map((each) => ({ ...each, label: each.name ?? each.itemId }))}
        />
        {categories.length + products.length === 0 && <p>Nothing stands out.</p>}
      </div>
    );
  });
  if (tiles.length === 0) return null;
  return (
    <Card
      title="What they buy"
      caption="What each segment buys far more of than other customers do. 3× means three times the share of purchases."
      isWide
    >
      <div class="signatures">{tiles}</div>
    </Card>
  );
}
