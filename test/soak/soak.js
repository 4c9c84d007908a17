// npm run soak -- [--seed N] [--events N] [--faults N] [--break-commit]
// Real processes on a real broker suffer seeded faults under load. Then kcat reads what was
// published, and it is held against a plain recount and against what a failing webhook took. With no
// flags, the long fault tests beside this file follow.
import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { seededRandom } from '../../dist/base/random.js';
import { Shop } from '../../dist/demo/shop.js';
import { startBroker } from '../../scripts/kafka-broker.js';
import { Changes } from '../support/changes.js';
import { Child, until } from '../support/process.js';
import { isCaughtUp, kafkaClient } from '../support/subscriber.js';
import { brokenChains, differences, Recount } from '../support/verifier.js';
import { checkAudiences } from './audience-checks.js';
import { AUDIENCES, audiencesConfig, secretVariables, startFailingReceiver } from './audiences.js';
import { Fleet, SESSION_SECONDS } from './faults.js';

const LIMIT_MS = 60 * 60_000;
const DAY = 86_400_000;

const { values: flags } = parseArgs({
  options: {
    seed: { type: 'string', default: '1' },
    events: { type: 'string', default: '2000000' },
    faults: { type: 'string', default: '54' },
    'break-commit': { type: 'boolean', default: false },
  },
});
const random = seededRandom(Number(flags.seed));
const shop = new Shop(Number(flags.seed), Date.UTC(2021, 0, 1) / DAY, 40);
const recount = new Recount();
const changes = new Changes(Number(flags.seed));
/** By person, the ids that are merged into them. */
const aliases = new Map();
const mergedInto = new Set();
changes.onMerge = (merge) => {
  mergedInto.add(merge.customerId);
  recount.merge(merge);
  const person = recount.personOf(merge.customerId);
  aliases.set(person, [...(aliases.get(person) ?? []), merge.previousId]);
};
const receiver = await startFailingReceiver(seededRandom(~Number(flags.seed)));
const lastTime = () => (shop.day + 0.5) * DAY;
const totals = { events: 0, unreadable: 0 };
const startedAt = Date.now();
const say = (text) =>
  console.error(`${String(Math.round((Date.now() - startedAt) / 1000)).padStart(5)}s  ${text}`);

/** Mostly without ids, which would hide a repeat. Some are retried, and some are garbage. */
function nextLines(count, next = () => changes.of(shop.tradeDay())) {
  const lines = [];
  while (lines.length < count) {
    for (const { id, ...rest } of next()) {
      const luck = random();
      const event = luck < 0.05 ? { id, ...rest } : rest;
      recount.add(event);
      totals.events++;
      const line = `${luck < 0.8 ? (event.customerId ?? 'guest') : `store-${totals.events % 9}`}|${JSON.stringify(event)}\n`;
      lines.push(line);
      if (luck < 0.02) lines.push(line);
      if (luck > 0.9999) lines.push(`garbage|${++totals.unreadable}\n`);
    }
  }
  return lines;
}

async function send(broker, lines) {
  const codec = ['none', 'gzip', 'snappy', 'lz4', 'zstd'][Math.floor(random() * 5)];
  const settings = [
    'enable.idempotence=true',
    'partitioner=murmur2_random',
    `compression.codec=${codec}`,
  ];
  const args = [
    '-b',
    broker.address,
    '-P',
    '-t',
    'shoal.events',
    '-K',
    '|',
    ...settings.flatMap((each) => ['-X', each]),
  ];
  const { status, stderr } = await new Child('kcat', args, { input: lines.join('') }).exited;
  if (status !== 0) throw new Error(`kcat failed: ${stderr}`);
}

function read(broker, topic, ...more) {
  const args = [
    '-b',
    broker.address,
    '-C',
    '-t',
    topic,
    '-e',
    '-q',
    '-X',
    'isolation.level=read_committed',
    ...more,
  ];
  return createInterface({
    input: spawn('kcat', args, { stdio: ['ignore', 'pipe', 'inherit'] }).stdout,
  });
}

async function soak(broker, fleet) {
  const admin = kafkaClient(broker.address).admin();
  const caughtUp = async (slack) => {
    await until(
      async () =>
        fleet.instances.some(({ hasExited }) => hasExited) || isCaughtUp(admin, 'shoal', slack),
      LIMIT_MS,
    );
    fleet.check();
  };
  fleet.start();
  await fleet.instances[0].ready();
  const names = Object.keys(fleet.faults);
  const count = Number(flags.faults);
  const slice = Math.ceil(Number(flags.events) / count);
  // Each kind equally often, in a seeded order.
  const plan = Array.from({ length: count }, (_, i) => [random(), names[i % names.length]]).sort(
    ([a], [b]) => a - b,
  );
  for (const [i, [, name]] of plan.entries()) {
    const sending = send(broker, nextLines((i + 1) * slice - totals.events + slice / 20));
    await sleep(300 + 1_500 * random());
    fleet.check();
    say(
      `fault ${i + 1} of ${count}: ${name}, with ${fleet.instances.length} running and ${totals.events} events sent`,
    );
    await Promise.all([fleet.faults[name](sending), sending]);
    await caughtUp(slice / 2);
  }
  const last = { type: 'view', time: lastTime() };
  await send(
    broker,
    nextLines(1, () => [...changes.rest(), last]),
  );
  await caughtUp(0);
  say('caught up; waiting for the sweeps, the learner and the webhooks to come to rest');
  let rest = { ends: '', since: 0 };
  await until(async () => {
    const ends = JSON.stringify(await admin.fetchTopicOffsets('shoal.changelog'));
    if (ends !== rest.ends) rest = { ends, since: Date.now() };
    return Date.now() - rest.since > 20_000;
  }, LIMIT_MS);
  await admin.disconnect();
  await Promise.all(fleet.instances.map((shoal) => shoal.ready()));
  return new Set(
    await Promise.all(fleet.instances.map((shoal) => shoal.metric('shoal_model_version'))),
  ).size;
}

async function verifyAudiences(broker, matchedAlone) {
  const published = [];
  for await (const line of read(broker, 'shoal.audiences')) published.push(JSON.parse(line));
  const { faults, matching } = checkAudiences(AUDIENCES, published, receiver, {
    features: recount.features(),
    idsOf: (person) => [person, ...(aliases.get(person) ?? [])],
    matchedAlone: (name, id) => matchedAlone.has(`${name}/${id}`),
    now: lastTime(),
  });
  const counts = AUDIENCES.map(({ name }) => [
    name,
    published.filter(({ audience }) => audience === name).length,
  ]);
  const list = (entries) => entries.map(([what, count]) => `${count} ${what}`).join(', ');
  const { requests, taken, changes: delivered, forged } = receiver;
  for (const [kind, examples] of Object.entries(faults))
    for (const example of examples.slice(0, 3))
      console.error(`${kind}: ${JSON.stringify(example)}`);
  console.log(
    `audience changes: ${list(counts)}; matching at the end: ${list(Object.entries(matching))}`,
  );
  console.log(
    `${requests.length} webhook requests: ${requests.length - taken.length} failed, ${taken.length - delivered.length} repeats, ${forged} badly signed`,
  );
  console.log(list(Object.entries(faults).map(([kind, { length }]) => [kind, length])));
  // An audience that nobody entered would pass every check.
  const unused = counts.filter(([, count]) => count === 0).map(([name]) => name);
  if (unused.length > 0) console.error(`Nobody entered ${unused.join(', ')}: give more --events`);
  return Object.values(faults).flat().length + forged + unused.length === 0;
}

async function verify(broker, modelSets) {
  const records = new Map();
  const matchedAlone = new Set();
  for await (const line of read(broker, 'shoal.segments', '-K', '|')) {
    const [id, value] = line.split(/\|(.*)/);
    if (value) records.set(id, JSON.parse(value));
    else records.delete(id);
    const record = records.get(id);
    for (const { name, matches } of record && !mergedInto.has(id) ? AUDIENCES : [])
      if (matches(record.features)) matchedAlone.add(`${name}/${id}`);
  }
  const transitions = [];
  for await (const line of read(broker, 'shoal.transitions')) transitions.push(JSON.parse(line));
  let deadLetters = 0;
  for await (const _ of read(broker, 'shoal.dead-letters')) deadLetters++;
  const different = differences(recount.features(), records);
  const broken = brokenChains(transitions, records);
  for (const example of [...different.slice(0, 3), ...broken.slice(0, 3)])
    console.error(JSON.stringify(example));
  console.log(
    `${flags.faults} faults over ${totals.events} events: ${records.size} customers, ${transitions.length} transitions`,
  );
  console.log(
    `${deadLetters} dead letters for ${totals.unreadable} unreadable messages; ${modelSets} set of models in use`,
  );
  console.log(`${different.length} customers different, ${broken.length} broken transition chains`);
  const audiencesHold = await verifyAudiences(broker, matchedAlone);
  return (
    audiencesHold &&
    different.length + broken.length === 0 &&
    deadLetters === totals.unreadable &&
    modelSets === 1
  );
}

const folder = mkdtempSync(join(tmpdir(), 'shoal-soak-'));
const broker = await startBroker();
const configFile = join(folder, 'shoal.yaml');
writeFileSync(
  configFile,
  JSON.stringify({
    kafka: { brokers: [broker.address], sessionTimeoutSeconds: SESSION_SECONDS },
    audiences: audiencesConfig(receiver),
  }),
);
const sabotage = {
  NODE_OPTIONS: `--import ${new URL('../support/broken-commit.js', import.meta.url)}`,
  BROKEN_COMMIT_FLAG: join(folder, 'died'),
};
const fleet = new Fleet({
  broker,
  folder,
  configFile,
  random,
  env: { ...secretVariables(receiver), ...(flags['break-commit'] && sabotage) },
  isSabotaged: flags['break-commit'],
});
const cutShort = new Promise((_, reject) => {
  setTimeout(reject, LIMIT_MS, new Error('The soak has run out of time'));
  for (const signal of ['SIGINT', 'SIGTERM'])
    process.on(signal, () => reject(new Error('Interrupted')));
});
const passed = await Promise.race([
  soak(broker, fleet).then((sets) => verify(broker, sets)),
  cutShort,
]).catch(console.error);
await Promise.all([...fleet.instances.map((shoal) => shoal.stop('SIGKILL')), broker.stop()]);
receiver.stop();
rmSync(folder, { recursive: true, force: true });
if (!passed || process.argv.length > 2) process.exit(passed ? 0 : 1);
const env = { ...process.env, SHOAL_NO_SKIPS: '1' };
const { status } = spawnSync('npx', ['vitest', 'run', '--mode', 'soak'], { stdio: 'inherit', env });
process.exit(status ?? 1);
