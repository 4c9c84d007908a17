import type { PageData } from '../report/page-data.js';
import type { Content } from './dom.js';
import type { Client } from './live/client.js';
import type { Feed } from './live/feed.js';
import type { Segmentation } from './segmentations.js';

/** All that a view draws from. */
export interface Scene {
  data: PageData;
  segmentations: Segmentation[];
  /** What follows the view's name in the address. */
  subject: string | undefined;
  /** What the reader has picked, by control. It outlasts new data. */
  choices: Map<string, string>;
  redraw(): void;
  /** Absent from a report. */
  live: { client: Client; feed: Feed } | undefined;
}

export type View = (scene: Scene) => Content;

export function addressOf(view: string, subject?: string): string {
  return subject === undefined ? `#${view}` : `#${view}/${encodeURIComponent(subject)}`;
}

export function parseAddress(hash: string): { view: string; subject: string | undefined } {
  const [, view = '', subject] = /^#([^/]*)(?:\/(.+))?$/s.exec(hash) ?? [];
  try {
    return { view, subject: subject && decodeURIComponent(subject) };
  } catch {
    return { view, subject };
  }
}
