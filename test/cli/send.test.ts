import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { workbook } from '../files/workbook.js';
import { configFile, run, serve, start, tempFile } from '../support/shoal.js';

test('every format counts once when it is sent again, and an own id is kept', async () => {
  const time = '2024-03-01';
  const sheet = (amount) => [
    ['Customer', 'Date', 'Amount'],
    ['ann', time, amount],
    ['ann', time, amount],
  ];
  const event = (id, amount) =>
    JSON.stringify({ id, customerId: 'ann', type: 'purchase', time, amount });
  const files = [
    dirname(tempFile('a.csv', sheet(1).join('\n'))),
    tempFile('b.xlsx', workbook({ March: sheet(10), April: sheet(100) })),
    tempFile('c.jsonl', `${event(undefined, 1_000)}\n${event('own', 10_000)}`),
    tempFile('d.json', `[${event('own', 10_000)}]`),
    tempFile('e.csv', 'ID,Age\nbob,30\n'),
  ];
  const { url } = await serve();
  for (const order of [files, files.toReversed()]) {
    expect((await run('send', ...order, '--url', url)).stdout).toBe(
      '10 read, 10 sent, 0 rejected\n',
    );
    expect((await (await fetch(`${url}/customers/ann`)).json()).features.monetary).toBe(11_222);
  }
  expect((await fetch(`${url}/customers/bob`)).status).toBe(200);
});

test('nothing is sent of files that cannot be read to their end', async () => {
  const good = `Customer,Date,Amount\n${'ann,2024-03-01,$1\n'.repeat(9_000)}`;
  const { url } = await serve();
  const mixed = await run('send', tempFile('a.csv', `${good}bob,2024-03-02,€1\n`), '--url', url);
  expect(mixed).toMatchObject({ status: 2, stderr: expect.stringContaining('cannot be summed') });
  const broken = tempFile('b.csv', good + 'bob,soon,1\n'.repeat(1_000));
  expect(await run('send', broken, '--url', url)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/9,000 accepted, 0 anonymous, 1,000 rejected\nNothing is sent/),
  });
  expect((await fetch(`${url}/customers/ann`)).status).toBe(404);
});

const IN_TOKYO = { config: { timeZone: 'Asia/Tokyo' } };
const asOf = async (url) => (await (await fetch(`${url}/customers/ann`)).json()).asOf;

test("a time with no zone is in the service's zone, and any other stays where it is", async () => {
  const { url } = await serve(IN_TOKYO);
  const csv = (cell) => `Customer,Date,Amount\nann,${cell},1\n`;
  // 23:30 in UTC is the next day in Tokyo. The dates rise, so each becomes the service's today.
  for (const [content, day] of [
    [csv('2024-01-10 23:30:00'), '2024-01-10'],
    [csv('2024-01-12T23:30:00Z'), '2024-01-13'],
    [csv('15/01/2024 11:30 PM'), '2024-01-15'],
    [csv(Date.UTC(2024, 0, 17, 23, 30) / 1000), '2024-01-18'],
    [csv(45_311.98), '2024-01-20'],
    ['Customer,Date,Time,Amount\nann,2024-01-22,23:30,1\n', '2024-01-22'],
    ['{"customerId":"ann","type":"purchase","time":"2024-01-24T23:30"}', '2024-01-24'],
  ]) {
    expect((await run('send', tempFile('f', content), '--url', url)).status).toBe(0);
    expect(await asOf(url)).toBe(day);
  }
});

test('a time zone that is given to send wins, even if it is UTC', async () => {
  const { url } = await serve(IN_TOKYO);
  const ways = [
    { args: ['--config', configFile({ timeZone: 'UTC' })] },
    { args: ['--set', 'timeZone=UTC'] },
    { args: [], env: { SHOAL_TIME_ZONE: 'UTC' } },
  ];
  for (const [i, { args, env }] of ways.entries()) {
    const file = tempFile('f.csv', `Customer,Date,Amount\nann,2024-0${i + 1}-10 23:30,1\n`);
    await start(['send', file, '--url', url, ...args], { env }).exited;
    expect(await asOf(url)).toBe(`2024-0${i + 1}-11`);
  }
});

test("a time with no zone is judged to be ahead by the service's clocks", async () => {
  const { url } = await serve(IN_TOKYO);
  const sendAhead = (hours) => {
    const reading = new Date(Date.now() + (9 + hours) * 3_600_000).toISOString().slice(0, 19);
    return run('send', tempFile('f.csv', `Customer,Date,Amount\nann,${reading},1\n`), '--url', url);
  };
  expect((await sendAhead(23)).stdout).toBe('1 read, 1 sent, 0 rejected\n');
  expect((await sendAhead(25)).stdout).toBe('1 read, 0 sent, 1 rejected\n');
  expect((await sendAhead(48)).stderr).toContain('Nothing is sent');
});
