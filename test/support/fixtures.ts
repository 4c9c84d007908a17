import { readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { recordsOf } from './embedded.js';
import { until, withScript } from './shoal.js';
import { differences, recount } from './verifier.js';

const FOLDER = new URL('../fixtures/', import.meta.url);

export const FORMATS = readdirSync(FOLDER).filter((name) => name.startsWith('format-'));

/** Its config pins the stored models, since a later learner may well find better ones. */
export function readFixture(format, name) {
  const fixture = JSON.parse(
    gunzipSync(readFileSync(new URL(`${format}/${name}.json.gz`, FOLDER))),
  );
  const { segmentations } = fixture.config;
  for (const each of Object.keys(fixture.records[0].segments))
    segmentations[each] = { ...segmentations[each], pin: true };
  return { ...fixture, format };
}

export function storedModel(format, name) {
  const { value } = readFixture(format, 'topics').topics.models.findLast(({ key }) => key === name);
  return JSON.parse(Buffer.from(value, 'base64'));
}

/** The features are those of a recount, and labels and expenses are as they were left. */
export async function expectWhole(shoal, { format, events, records, journeys = {} }) {
  const ids = records.map(({ customerId }) => customerId);
  const found = await until(() => recordsOf(shoal, ids));
  expect(
    differences(recount(events.filter(({ customerId }) => customerId !== 'c35')), found),
  ).toEqual([]);
  // The learner may replace the spend model at any moment. test/forecast/stored holds the stored one to its figures.
  const any = expect.any(Number);
  const unforecast = records.map(({ predictions, ...record }) => ({
    ...record,
    predictions: { ...predictions, buyProbability: any, spend: { amount: any, horizonDays: 90 } },
  }));
  expect(ids.map((id) => found.get(id))).toMatchObject(unforecast);
  expect(await shoal.customer('c35')).toBeUndefined();
  for (const [name, { members }] of Object.entries(journeys)) {
    const { body } = await shoal.get(
      `/segments/journey/${encodeURIComponent(name)}/customers?limit=1000`,
    );
    expect(body.members).toEqual(members);
  }
  await until(
    async () => (await shoal.get('/segments')).body.segmentations.rfm.population.size > 0,
  );
  // A model from before segmentations could be forming counts as settled.
  const { isSettled = true } = storedModel(format, 'rfm').settling ?? {};
  const { state } = (await shoal.get('/segments')).body.segmentations.rfm;
  expect(state).toBe(isSettled ? 'settled' : 'forming');
}

/** Event ids, order ids, orders of a day and the erasure are all remembered. */
export async function expectRemembered(shoal, { events, records }) {
  const sales = events.filter(({ type }) => type === 'purchase');
  const again = sales.map((sale) => ({ ...sale, id: `${sale.id} again`, amount: 0 }));
  await shoal.post([...sales, ...again]);
  const ids = records.map(({ customerId }) => customerId);
  const expected = records.map(({ features }) => ({
    ...features,
    lines: 2 * features.lines,
    items: 2 * features.items,
  }));
  await until(async () => {
    const found = await recordsOf(shoal, ids);
    expect(ids.map((id) => found.get(id).features)).toEqual(expected);
    return true;
  });
  expect(await shoal.customer('c35')).toBeUndefined();
}

/** Starts the upgrade of a format 1 fixture several times, and kills it after one commit each time. */
export async function killUpgrades(launch, times) {
  for (let i = 0; i < times; i++) {
    const shoal = launch({ env: withScript('die-in-upgrade.js') });
    expect((await shoal.exited).status).toBeNull();
    expect([shoal.logged('Upgrading the state').length, shoal.logged('Upgraded').length]).toEqual([
      1, 0,
    ]);
  }
}
