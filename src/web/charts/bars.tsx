// Bar charts made of HTML elements, so that their labels wrap and a screen reader can read them.
import type { ComponentChildren, VNode } from 'preact';
import { Meter } from '../blocks.js';
import { signed } from '../format.js';
import { ACCENT } from './chart.js';

interface Bar {
  label: ComponentChildren;
  /** The bar's length, as a share of the full width. */
  share: number;
  text: string;
}

export const Bars = ({ of }: { of: readonly Bar[] }): VNode => (
  <ul class="bars">
    {of.map(({ label, share, text }) => (
      <li>
        <span>{label}</span>
        <Meter share={share} color={ACCENT} />
        <b>{text}</b>
      </li>
    ))}
  </ul>
);

/** Bars that extend to either side of zero, the longest first. */
export function SignedBars({
  of,
  show,
}: {
  of: [label: string, value: number][];
  show(value: number): string;
}): VNode {
  const most = Math.max(...of.map(([, value]) => Math.abs(value))) || 1;
  const sorted = of.toSorted(([, a], [, b]) => Math.abs(b) - Math.abs(a));
  return (
    <ul class="bars">
      {sorted.map(([label, value]) => (
        <li key={label}>
          <span>{label}</span>
          <span
            class={`swing ${value < 0 ? 'below' : 'above'}`}
            style={{ '--share': Math.abs(value) / most }}
          />
          <b>{signed(value, show)}</b>
        </li>
      ))}
    </ul>
  );
}
