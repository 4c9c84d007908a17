import type { VNode } from 'preact';

/** SVG stroke paths in a 20 × 20 box. */
const PATHS = {
  overview: 'M3 3h6v8H3zM12 3h5v4h-5zM12 10h5v7h-5zM3 14h6v3H3z',
  segments:
    'M3.5 6a2.5 2.5 0 1 0 5 0 2.5 2.5 0 1 0-5 0M11 9a3 3 0 1 0 6 0 3 3 0 1 0-6 0M5 14.5a2.5 2.5 0 1 0 5 0 2.5 2.5 0 1 0-5 0',
  movement: 'M3 6h13m-3-3 3 3-3 3M17 14H4m3-3-3 3 3 3',
  journeys: 'M3 4h14l-5 6.5V15l-4 2v-6.5z',
  predictions: 'M3 14l4.5-4.5 3 3L17 6m-4 0h4v4',
  audiences: 'M3 8v4h3l8 4V4L6 8zM6 12l1 4.5h2.5L9 13.5M16.5 8.5v3',
  destinations: 'M17 3 3 9l5.5 2.5L11 17zM8.5 11.5 17 3',
  data: 'M3 4h14v12H3zM3 8h14M3 12h14M8 4v12',
  customer: 'M4 9a5 5 0 1 0 10 0A5 5 0 1 0 4 9m8.6 3.6L17 17',
  download: 'M10 3v10m-4-4 4 4 4-4M4 17h12',
  imports: 'M10 13V3M6 7l4-4 4 4M4 13v4h12v-4',
  add: 'M10 4v12M4 10h12',
  remove: 'M6 6l8 8M14 6l-8 8',
  theme: 'M3 10a7 7 0 1 0 14 0 7 7 0 1 0-14 0m7-7v14m0-10h6m-6 3h7m-7 3h6',
};

export type IconName = keyof typeof PATHS;

export const Icon = ({ name }: { name: IconName }): VNode => (
  <svg viewBox="0 0 20 20" class="icon" aria-hidden="true">
    <path d={PATHS[name]} />
  </svg>
);
