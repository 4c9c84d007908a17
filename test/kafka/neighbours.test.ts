import { resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { TestDeployment } from '../support/kafka.js';
import { readProjectFile } from '../support/manual.js';
import { Child } from '../support/process.js';
import { until } from '../support/shoal.js';

/** kafkajs sets a negative timeout, which Node 23 and later warn of. */
const QUIET = ['--disable-warning=TimeoutNegativeWarning'];

test("a till's regulars get one coupon a lapse, though the promotion service crashes", async (context) => {
  const kafka = new TestDeployment(context);
  await kafka.serve({ config: parse(readProjectFile('examples/neighbours/shoal.yaml')) });
  const outputs = await kafka.outputs();
  const run = (program, { node = [], args = [], ...options } = {}) => {
    const where = ['--brokers', kafka.brokers, '--prefix', kafka.prefix];
    const child = new Child(
      process.execPath,
      [...QUIET, ...node, `examples/neighbours/${program}`, ...where, ...args],
      options,
    );
    onTestFinished(() => child.stop('SIGKILL'));
    return child;
  };
  const sell = (day, ...sales) =>
    run('till.js', { args: ['--time', `${day}T12:00:00Z`], input: sales.join('\n') }).exited;
  const loyalty = (card) => outputs.records().get(card)?.segments.loyalty?.name;
  const regulars = ['ann', 'bob', 'cy', 'di', 'ed', 'flo'];
  const thrice = [...regulars, 'stays'].flatMap((card) => Array(3).fill(`${card} tea tea mug`));

  expect(await sell('2024-01-01', ...thrice, 'once coffee', '- mug', 'ann caviar')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^Not sold: "ann caviar"/),
  });
  await until(() => [...regulars, 'stays'].every((card) => loyalty(card) === 'Regular'));
  expect(outputs.records().get('ann').features).toMatchObject({ frequency: 3, monetary: 46.44 });
  await sell('2024-02-20', 'stays tea');
  await until(() => kafka.isCaughtUp());
  await sell('2024-03-15', '- tea');
  await until(() => regulars.every((card) => loyalty(card) === 'Lapsed'));

  const node = ['--import', resolve('test/support/die-in-transaction.js')];
  for (const DIE of ['before', 'after']) {
    const doomed = run('promotion-service.js', { node, env: { DIE } });
    await doomed.exited;
    expect(doomed.process.signalCode, doomed.stderr).toBe('SIGKILL');
  }
  const service = run('promotion-service.js');
  // Ann comes back, and lapses a second time. So does the one who had stayed.
  // The newcomers give it a quick run of batches with no coupon in them.
  const newcomers = Array.from({ length: 60 }, (_, i) => `new-${i} tea`);
  await sell('2024-03-16', 'ann tea', ...newcomers);
  await until(() => loyalty('ann') === 'Regular');
  await sell('2024-06-01', '- tea');

  const readCoupons = async (isolation) => {
    const topic = `promotions-${kafka.prefix}.coupons`;
    const text = await kafka.kcat([
      '-C',
      '-e',
      '-q',
      '-t',
      topic,
      '-X',
      `isolation.level=${isolation}`,
    ]);
    return text
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  };
  const due = [...regulars, 'ann', 'stays'].sort();
  await until(
    async () =>
      new Set((await readCoupons('read_committed')).map(({ id }) => id)).size >= due.length,
  );
  expect((await readCoupons('read_committed')).map(({ customerId }) => customerId).sort()).toEqual(
    due,
  );
  expect(await service.stop()).toMatchObject({ status: 0, stderr: '' });
  // The first crash did leave coupons behind, which were never committed.
  expect((await readCoupons('read_uncommitted')).length).toBeGreaterThan(due.length);
});
