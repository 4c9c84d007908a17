import type { Distinction } from '../../products/signatures/signature-model.js';
import { card, chip } from '../blocks.js';
import { type Content, h } from '../dom.js';
import { count } from '../format.js';
import type { Segmentation } from '../segmentations.js';

const shareText = (share: number): string => `${Number((100 * share).toPrecision(2))}%`;

function entry(label: string, { buyers, share, othersShare, lift }: Distinction): HTMLElement {
  const title = `${shareText(share)} of their purchases, and ${shareText(othersShare)} of others’`;
  const times = lift === null ? 'only they' : `${lift < 10 ? lift.toFixed(1) : count(lift)}×`;
  return h(
    'li',
    { title },
    h('bdi', {}, label),
    h('span', {}, h('b', {}, times), ` ${count(buyers)} buyers`),
  );
}

const list = (heading: string, entries: HTMLElement[]): Content =>
  entries.length > 0 && [h('h4', {}, heading), h('ul', {}, entries)];

export function signaturesCard({ segments }: Segmentation): Content {
  const tiles = segments.flatMap(({ signature, ...segment }) => {
    if (!signature) return [];
    const categories = signature.categories.map((each) => entry(each.category, each));
    const products = signature.products.map((each) => entry(each.name ?? each.itemId, each));
    return h(
      'div',
      {},
      h('h3', {}, chip(segment)),
      list('Categories', categories),
      list('Products', products),
      categories.length + products.length === 0 && h('p', {}, 'Nothing stands out.'),
    );
  });
  const caption =
    'What each segment buys far more of than other customers do. 3× means three times the share of purchases.';
  return (
    tiles.length > 0 &&
    card(
      { title: 'What they buy', caption, isWide: true },
      h('div', { class: 'signatures' }, tiles),
    )
  );
}
