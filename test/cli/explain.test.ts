import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needProgram } from '../support/needs.js';
import { shopEvents } from '../support/sales.js';
import { run, segment, serve, tempFile, until } from '../support/shoal.js';

const EVENTS = shopEvents(90).filter(({ type }) => type === 'purchase' || type === 'profile');
const salesFile = () =>
  tempFile('events.jsonl', EVENTS.map((each) => JSON.stringify(each)).join('\n'));

const COUNT_IN_SQLITE = `
import csv, sqlite3, sys
db = sqlite3.connect(':memory:')
db.execute('create table c (recency_days real, frequency real, monetary real, rfm text)')
rows = [row for row in csv.DictReader(open(sys.argv[1])) if row['rfm']]
db.executemany('insert into c values (:recency_days, :frequency, :monetary, :rfm)', rows)
print(db.execute('select avg(rfm = (' + sys.stdin.read() + ')) from c').fetchone()[0])`;

test('the SQL runs on customers.csv, and gives as many of the labels as it says', async (context) => {
  needProgram(context, 'python3');
  const file = salesFile();
  const [{ out }, { stdout: sql }] = await Promise.all([
    segment(file),
    run('explain', file, '--sql'),
  ]);
  const { stdout } = spawnSync('python3', ['-c', COUNT_IN_SQLITE, join(out, 'customers.csv')], {
    input: sql,
  });
  const claimed = Number(/Gives ([\d.]+)% of the labels of rfm/.exec(sql)[1]);
  expect(claimed).toBeGreaterThan(90);
  expect(100 * Number(stdout)).toBeCloseTo(claimed, 0);
});

test('a file and a service both give rules in words, and reasons for one customer', async () => {
  const shoal = await serve();
  await shoal.post(EVENTS);
  const { customerId } = EVENTS.find(({ type }) => type === 'purchase');
  await until(async () => (await shoal.get('/segments')).body.segmentations.value?.population.size);
  await until(async () => (await shoal.customer(customerId)).segments.scores);
  for (const source of [[salesFile()], ['--url', shoal.url]]) {
    const [rules, reasons, nobody] = await Promise.all(
      [
        ['--segmentation', 'value'],
        ['--customer', customerId],
        ['--customer', 'nobody'],
      ].map((flags) => run('explain', ...source, ...flags)),
    );
    expect(rules.stdout).toMatch(
      /High: \d+% of buyers and \d+% of revenue.*\n {4}if .*(items|monetary) > \d/,
    );
    expect(reasons.stdout).toMatch(/^rfm: .*\. (Nearer to this segment|Now a little nearer)/m);
    expect(reasons.stdout).toMatch(/^scores: .*Scores R\d F\d M\d/m);
    expect([nobody.status, nobody.stderr]).toEqual([
      1,
      expect.stringContaining('There is no customer'),
    ]);
  }
});
