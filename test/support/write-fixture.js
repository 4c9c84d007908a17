// node test/support/write-fixture.js FOLDER
// Stores what this version of Shoal writes, for later versions to open. Run it once for each new
// format, and never again on a folder that has been released.
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { startBroker } from '../../scripts/kafka-broker.js';
import { Shoal, until } from './process.js';
import { learnLz4, Subscriber } from './subscriber.js';

const DAY = 86_400_000;
const START = Date.UTC(2024, 0, 1, 12);
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).flat();

// Between them they fill every kind of row and of model.
const config = {
  events: { rememberIdsDays: 36_500 },
  segmentations: {
    tea: { events: 'category == "tea"', features: ['monetary'], names: ['Light', 'Heavy'] },
  },
  kafka: { inputTopic: `shoal-${process.argv[2].split('/').at(-1)}.events`, partitions: 1 },
};
const events = times(36, (i) => {
  const customerId = `c${i}`;
  const sales = times({ 0: 40, 5: 90, 10: 70 }[i] ?? 1 + (i % 5), (n) => ({
    id: `sale-${n}`,
    type: 'purchase',
    customerId,
    time: START + ((7 * i + 11 * n) % 60) * DAY,
    orderId: i === 10 ? undefined : `order-${n}`,
    itemId: `item-${n % 3}`,
    category: n % 2 ? 'pots' : 'tea',
    quantity: 1 + (n % 2),
    amount: 4.25 * (1 + i),
    promotion: (i + n) % 3 === 0,
  }));
  const time = START + 59 * DAY;
  return [
    ...sales,
    {
      type: 'profile',
      customerId,
      time,
      attributes: { age: 20 + i, city: i % 2 ? 'Oslo' : 'Rome', member: i % 3 === 0 },
    },
    ...times(1 + (i % 4), () => ({
      type: ['view', 'cart', 'favorite'][i % 3],
      customerId,
      time,
      itemId: 'item-9',
    })),
  ];
});
events.push(
  { type: 'refund', customerId: 'c1', time: START, amount: 1.5 },
  { type: 'erase', customerId: 'c35', time: START + 59 * DAY },
);

const work = mkdtempSync(join(tmpdir(), 'shoal-fixture-'));
writeFileSync(join(work, 'shoal.yaml'), JSON.stringify(config));

/** Feeds a service, and returns what it serves once it has come to rest. */
async function fill(data, ...args) {
  const flags = ['--port', '0', '--data', data, '--config', join(work, 'shoal.yaml'), ...args];
  const shoal = await new Shoal(['serve', ...flags]).ready();
  await shoal.post([...events, { type: 'nap' }]);
  await until(async () => (await shoal.customer('c0'))?.predictions.expense);
  await sleep(10_000);
  const records = await Promise.all(times(35, (i) => shoal.customer(`c${i}`)));
  const { segments } = (await shoal.get('/segments')).body.segmentations.journey;
  const journeys = {};
  for (const { name } of segments)
    journeys[name] = (
      await shoal.get(`/segments/journey/${encodeURIComponent(name)}/customers?limit=1000`)
    ).body;
  const { body } = await fetch(`${shoal.url}/transitions`, {
    headers: { 'last-event-id': '0' },
    signal: AbortSignal.timeout(4_000),
  });
  let text = '';
  try {
    for await (const bytes of body) text += Buffer.from(bytes);
  } catch (error) {
    if (error.name !== 'TimeoutError') throw error;
  }
  const transitions = [...text.matchAll(/^id: .*\ndata: (.*)$/gm)].map(([, data]) =>
    JSON.parse(data),
  );
  await shoal.stop();
  return { records, journeys, transitions };
}

function save(name, content) {
  mkdirSync(process.argv[2], { recursive: true });
  writeFileSync(
    join(process.argv[2], `${name}.json.gz`),
    gzipSync(JSON.stringify({ config, events, ...content })),
  );
}

const data = join(work, 'embedded');
const served = await fill(data);
// LevelDB's own LOG is a diary of this machine, and no part of the store.
const names = readdirSync(data, { recursive: true }).filter(
  (name) => statSync(join(data, name)).isFile() && !/LOG(.old)?$/.test(name),
);
save('folder', {
  ...served,
  files: Object.fromEntries(names.map((name) => [name, readFileSync(join(data, name), 'base64')])),
});

learnLz4();
const broker = await startBroker();
try {
  const served = await fill(join(work, 'kafka'), '--brokers', broker.address);
  const topics = {};
  for (const name of ['changelog', 'models', 'samples', 'reports']) {
    const subscriber = await Subscriber.start(broker.address, [`shoal.${name}`]);
    await sleep(5_000);
    await subscriber.stop();
    const newest = new Map(
      subscriber.messages(`shoal.${name}`).map((each) => [String(each.key), each]),
    );
    topics[name] = [...newest.values()]
      .sort((a, b) => a.offset - b.offset)
      .map(({ key, value, headers }) => ({
        key: String(key),
        value: value?.toString('base64') ?? null,
        headers: Object.fromEntries(
          Object.entries(headers).map(([header, bytes]) => [header, String(bytes)]),
        ),
      }));
  }
  save('topics', { ...served, topics });
} finally {
  await broker.stop();
  rmSync(work, { recursive: true });
}
