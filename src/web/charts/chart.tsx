import { type PlotOptions, plot } from '@observablehq/plot';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

export const INK = 'var(--ink)';
export const MUTED = 'var(--muted)';
export const ACCENT = 'var(--neutral)';
export const SURFACE = 'var(--surface)';

export const TIP = { lineHeight: 1.3, textPadding: 9 };

interface ChartProps {
  label: string;
  height: number;
  draw(width: number): PlotOptions;
}

/**
 * A chart as wide as its container. Its height is fixed, so that the layout does not shift on new
 * data.
 */
export function Chart({ label, height, draw }: ChartProps): VNode {
  const holder = useRef<HTMLDivElement>(null);
  const drawn = useRef('');
  useLayoutEffect(() => {
    const element = holder.current as HTMLDivElement;
    const observer = new ResizeObserver(() => {
      const width = element.clientWidth;
      if (width === 0) return;
      const svg = plot({ width, height, className: 'plot', ...draw(width) });
      // The content security policy blocks Plot's inline style. The page's style sheet has the same
      // rules.
      svg.querySelector('style')?.remove();
      // Keep an unchanged chart, so that its tooltip stays open.
      if (svg.outerHTML === drawn.current) return;
      drawn.current = svg.outerHTML;
      element.replaceChildren(svg);
    });
    observer.observe(element);
    return () => observer.disconnect();
  }, [height, draw]);
  return (
    <div
      ref={holder}
      class="chart"
      role="img"
      aria-label={label}
      style={{ '--height': `${height}px` }}
    />
  );
}

/** Shortens a label to about `pixels` wide. */
export function clip(text: string, pixels: number): string {
  const letters = [...text];
  const room = Math.max(4, Math.floor(pixels / 6.6));
  return letters.length > room ? `${letters.slice(0, room - 1).join('')}…` : text;
}
