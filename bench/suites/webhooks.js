// How long a signed webhook waits for its answer, while history is loaded through the same instance.
import { createHmac } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { startBroker } from '../../scripts/kafka-broker.js';
import { count, inTurn, mediansOf, printResults, Watched } from '../measure.js';
import { listening, shoal } from '../stream/contenders.js';

const BIN = fileURLToPath(new URL('../../bin/shoal.js', import.meta.url));
const SECRET = 'bench';
const EVERY_MS = 50;
const env = { SHOAL_SOURCES: '{shop: {preset: shopify}}', SHOAL_SOURCE_SHOP_SECRET: SECRET };

function writeHistory(file, events) {
  const rows = Array.from({ length: events }, (_, i) => {
    const day = new Date(Date.UTC(2024, 0, 1 + Math.floor((i / events) * 300))).toISOString();
    return `c${(i * 7_919) % (events / 5)},o${i},${day.slice(0, 10)},${5 + (i % 97)}\n`;
  });
  writeFileSync(file, `customer,order,date,amount\n${rows.join('')}`);
}

async function timeWebhook(url, number) {
  const body = JSON.stringify({
    ...{ name: `#${number}`, email: `w${number}@example.com`, created_at: '2024-06-01T10:00:00Z' },
    ...{ total_price: '10.00', line_items: [{ sku: 'tea', quantity: 1, price: '10.00' }] },
  });
  const signature = createHmac('sha256', SECRET).update(body).digest('base64');
  const start = performance.now();
  const headers = { 'x-shopify-hmac-sha256': signature };
  const answer = await (
    await fetch(`${url}/sources/shop`, { method: 'POST', body, headers })
  ).json();
  if (answer.accepted !== 1) throw new Error(`A webhook was not taken: ${JSON.stringify(answer)}`);
  return performance.now() - start;
}

/** The slowest answer, from the start of the load until all are labelled. */
async function underLoad(file, data, brokers) {
  rmSync(data, { recursive: true, force: true });
  const service = shoal({ brokers, data, env });
  try {
    const url = await listening(service);
    const load = new Watched(process.execPath, [BIN, 'send', file, '--history', '--url', url]);
    const isLoading = async () => (await (await fetch(`${url}/segments`)).json()).loading;
    const waits = [];
    while (!load.hasExited || (await isLoading())) {
      waits.push(timeWebhook(url, waits.length));
      await sleep(EVERY_MS);
    }
    if ((await load.exited) !== 0) throw new Error(load.stderr);
    return { value: Math.max(...(await Promise.all(waits))), ...service.usage() };
  } finally {
    await service.stop('SIGKILL');
  }
}

export async function run({ runs, scale, folder }) {
  const events = Math.round(scale * 1e5) * 10;
  const [file, data] = ['history.csv', 'data'].map((name) => join(folder, name));
  writeHistory(file, events);
  const results = await inTurn(runs, {
    embedded: () => underLoad(file, data),
    'on Kafka': async () => {
      const broker = await startBroker();
      return underLoad(file, data, broker.address).finally(() => broker.stop());
    },
  });
  printResults(
    `20 webhooks a second, while ${count(events)} sales are loaded`,
    'slowest ms',
    results,
  );
  return { slowestWebhookMilliseconds: mediansOf(results, ['embedded', 'kafka']) };
}
