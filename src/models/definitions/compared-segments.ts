import type { Condition } from './audience.js';

const TEXT = String.raw`"(?:\\.|[^"\\])*"`;
const CALL = String.raw`\bsegment\s*\(\s*(${TEXT})\s*\)`;
/** A comparison in either direction; or a text, which may look like one. */
const COMPARISON = new RegExp(
  [
    String.raw`${CALL}\s*(?:[=!]=\s*(${TEXT})|(?:not\s+)?in\s*\(((?:\s*${TEXT}\s*,?)+)\s*\))`,
    String.raw`(${TEXT})\s*[=!]=\s*${CALL}`,
    TEXT,
  ].join('|'),
  'g',
);

const unquote = (text: string): string => text.slice(1, -1).replace(/\\(.)/g, '$1');

/** The names that a condition compares `segment("…")` with. */
export function comparedSegments({ text }: Condition): { segmentation: string; segment: string }[] {
  return [...text.matchAll(COMPARISON)].flatMap(([, before, one, list, first, after]) =>
    ((one ?? list ?? first)?.match(new RegExp(TEXT, 'g')) ?? []).map((segment) => ({
      segmentation: unquote(before ?? after),
      segment: unquote(segment),
    })),
  );
}
