// The embedded service behind HTTP, beside a server that only writes each event down.
import { rmSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { count, inTurn, mediansOf, printResults, Watched } from '../measure.js';
import { listening, shoal } from '../stream/contenders.js';
import { Sales } from '../stream/sales.js';

const PEER = fileURLToPath(new URL('../peers/http-log.js', import.meta.url));
const [BATCH, CONNECTIONS] = [1_000, 4];
const [LIVE_RATE, LIVE_SECONDS] = [500, 10];
const asJson = { messageOf: (event) => ({ key: event.customerId, value: JSON.stringify(event) }) };
const agent = new Agent({ keepAlive: true });

function bodiesOf(sales, requests, size) {
  const lines = () =>
    sales.next(size).flatMap(({ messages }) => messages.map(({ value }) => value));
  return Array.from({ length: requests }, () => ({ size, bytes: Buffer.from(lines().join('\n')) }));
}

async function post(url, { size, bytes }) {
  const headers = { 'content-type': 'application/x-ndjson' };
  const answer = await new Promise((resolve, reject) =>
    request(`${url}/events`, { method: 'POST', agent, headers }, resolve)
      .on('error', reject)
      .end(bytes),
  ).then(json);
  if (answer.accepted !== size) throw new Error(`Not all were taken: ${JSON.stringify(answer)}`);
}

async function throughput(url, bodies) {
  const [start, waiting] = [performance.now(), bodies.values()];
  const client = async () => {
    for (const body of waiting) await post(url, body);
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, client));
  return (1_000 * BATCH * bodies.length) / (performance.now() - start);
}

/** From when each was due, so that a stall counts for all that it holds up. */
async function latencies(url, bodies) {
  const [start, waits] = [performance.now(), []];
  for (const [i, body] of bodies.entries()) {
    const due = start + (1_000 * i) / LIVE_RATE;
    if (due > performance.now()) await sleep(due - performance.now());
    waits.push(post(url, body).then(() => performance.now() - due));
  }
  return (await Promise.all(waits)).sort((a, b) => a - b);
}

async function checkTotals(url, { customers, orders, cents }) {
  for (let i = 0; i < customers; i += Math.ceil(customers / 200)) {
    const { features } = await (await fetch(`${url}/customers/c${i}`)).json();
    if (features.frequency !== orders[i] || features.monetary !== cents[i] / 100)
      throw new Error(`The record of c${i} is wrong`);
  }
}

export async function run({ runs, scale, folder }) {
  const requests = Math.ceil(1_000 * scale);
  const sales = new Sales(BATCH * requests, (BATCH * requests) / 5, 0, 'purchase', asJson);
  const [load, live] = [
    bodiesOf(sales, requests, BATCH),
    bodiesOf(sales, LIVE_RATE * LIVE_SECONDS, 1),
  ];
  const data = join(folder, 'data');
  const contender = (start, check) => async () => {
    rmSync(data, { recursive: true, force: true });
    const program = start();
    try {
      const url = await listening(program);
      const value = await throughput(url, load);
      const usage = program.usage();
      const waits = await latencies(url, live);
      await check?.(url, sales);
      const [median, p99] = [0.5, 0.99].map((share) => waits[Math.floor(share * waits.length)]);
      return { value, ...usage, median, p99 };
    } finally {
      await program.stop('SIGKILL');
    }
  };
  const results = await inTurn(runs, {
    Shoal: contender(() => shoal({ data }), checkTotals),
    'a bare log': contender(() => new Watched(process.execPath, [PEER, data])),
  });
  const by = (key) =>
    Object.fromEntries(
      Object.entries(results).map(([name, all]) => [
        name,
        all.map((each) => ({ value: each[key] })),
      ]),
    );
  printResults(`${count(sales.events)} events, ${count(BATCH)} to a request`, 'events/s', results);
  for (const key of ['median', 'p99'])
    printResults(`Then ${LIVE_RATE} requests a second, of one event each`, `${key} ms`, by(key));
  const medians = (key) => mediansOf(results, ['shoal', 'peer'], key);
  return { httpEventsPerSecond: medians('value'), httpP99Milliseconds: medians('p99') };
}
