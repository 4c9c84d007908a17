// Reads what was published with kcat, and holds it against the recount and what the webhook took.
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { brokenChains, differences } from '../support/verifier.js';
import { checkAudiences } from './audience-checks.js';
import { AUDIENCES } from './audiences.js';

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

async function verifyAudiences({ broker, traffic, receiver }, matchedAlone) {
  const published = [];
  for await (const line of read(broker, 'shoal.audiences')) published.push(JSON.parse(line));
  const { faults, matching } = checkAudiences(AUDIENCES, published, receiver, {
    features: traffic.recount.features(),
    idsOf: (person) => [person, ...(traffic.aliases.get(person) ?? [])],
    matchedAlone: (name, id) => matchedAlone.has(`${name}/${id}`),
    now: traffic.lastTime,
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

export async function verify(run, faults, modelSets) {
  const { broker, traffic } = run;
  const { recount, totals, mergedInto } = traffic;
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
    `${faults} faults over ${totals.events} events: ${records.size} customers, ${transitions.length} transitions`,
  );
  console.log(
    `${deadLetters} dead letters for ${totals.unreadable} unreadable messages; ${modelSets} set of models in use`,
  );
  const ofLoads = transitions.filter(({ historic }) => historic).length;
  console.log(
    `${totals.mapped} receipts mapped; ${totals.historic} events of history gave ${ofLoads} transitions`,
  );
  console.log(`${different.length} customers different, ${broken.length} broken transition chains`);
  const audiencesHold = await verifyAudiences(run, matchedAlone);
  return (
    audiencesHold &&
    ofLoads > 0 &&
    different.length + broken.length === 0 &&
    deadLetters === totals.unreadable &&
    modelSets === 1
  );
}
