// Sends a source's messages through three partitions, with what they pass to each other delayed.
import fc from 'fast-check';
import { expect } from 'vitest';
import { parseConfig } from '../../src/config/load-config.js';
import { toSettings } from '../../src/config/to-settings.js';
import { Message } from '../../src/ingest/sources/message.js';
import { Source } from '../../src/ingest/sources/source.js';
import { Cluster } from '../support/cluster.js';
import { only } from '../support/examples.js';

export const CONFIG = { segmentations: only({}), expense: false };
const RECEIVED = Date.parse('2024-04-01T00:00:00Z');

/** Gives a function from a message to its events as they go on the wire. */
export function mapper(spec, settings = {}) {
  const config = parseConfig({ ...settings, sources: { s: spec } });
  const source = new Source('s', config.sources.s, toSettings(config));
  return (body) => {
    const mapped = source.read(new Message(body, RECEIVED), RECEIVED);
    if (!Array.isArray(mapped)) throw new Error(mapped.reason);
    return mapped.map(({ wire }) => wire);
  };
}

export async function clusterAfter(spec, messages, settings = {}, draws = undefined) {
  const [map, cluster] = [mapper(spec, settings), new Cluster(3, { ...CONFIG, ...settings })];
  for (const message of messages) {
    await cluster.send(map(message));
    await cluster.deliver(draws?.next().value);
  }
  await cluster.drain(draws);
  return cluster;
}

export const featuresOf = (cluster, id) =>
  cluster.engineOf(id).record(id)?.features ?? { frequency: 0, monetary: 0 };

/** `wanted` gives features by customer, or checks the cluster. Some of the messages come twice. */
export function expectInAnyOrder(spec, messages, wanted, settings = {}) {
  const deliveries = fc.subarray(messages).chain((repeats) => {
    const all = [...messages, ...repeats];
    return fc.shuffledSubarray(all, { minLength: all.length });
  });
  const check = async (order, draws) => {
    const cluster = await clusterAfter(spec, order, settings, draws);
    if (typeof wanted === 'function') return wanted(cluster);
    const ids = Object.keys(wanted);
    expect(Object.fromEntries(ids.map((id) => [id, featuresOf(cluster, id)]))).toMatchObject(
      wanted,
    );
  };
  const property = fc.asyncProperty(deliveries, fc.infiniteStream(fc.nat(999)), check);
  return fc.assert(property, { numRuns: 8 });
}
