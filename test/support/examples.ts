import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parse } from 'yaml';
import { readInputFiles } from '../../src/cli/input-files.js';
import { loadConfig } from '../../src/config/load-config.js';
import { Refusal } from '../../src/events/refusal.js';
import { rowsOf } from '../../src/ingest/files/row-batch.js';
import { needDataset } from './needs.js';
import { configFile } from './shoal.js';

export const example = (name) =>
  fileURLToPath(new URL(`../../examples/${name}.yaml`, import.meta.url));

export const exampleConfig = (name) => parse(readFileSync(example(name), 'utf8'));

/** A public data set as parsed events, in the order of the file. */
export async function datasetEvents(context, name, config = {}) {
  const events = [];
  const loaded = await loadConfig(configFile(config), []);
  for await (const batch of readInputFiles([needDataset(context, name)], {}, loaded, {
    print() {},
  })) {
    for (const { event } of rowsOf(batch)) if (!(event instanceof Refusal)) events.push(event);
  }
  return events;
}

/** A config's `segmentations` with every other built-in switched off, which saves tests time. */
export function only(segmentations) {
  const builtIns = ['rfm', 'value', 'journey', 'persona', 'category', 'promotion', 'scores'];
  return { ...Object.fromEntries(builtIns.map((name) => [name, false])), ...segmentations };
}

export const sizesOf = ({ segments }) =>
  Object.fromEntries(segments.map(({ name, size }) => [name, size]));

/** The entries of `actual` that are further than `share` from those of `expected`. */
export function beyond(share, actual, expected) {
  return Object.entries(expected)
    .filter(([key, value]) => !(Math.abs(actual[key] / value - 1) <= share))
    .map(([key, value]) => `${key} is ${actual[key]}, not ${value}`);
}
