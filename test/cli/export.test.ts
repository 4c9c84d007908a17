import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test, vi } from 'vitest';
import { bearer, idsOf, NOON, serveHere, shoppers, TIERS } from '../support/api.js';
import { purchase } from '../support/sales.js';
import { readCsv, run, start, tempFile } from '../support/shoal.js';

test('get prints the record of any id, given the token that may read', async () => {
  const api = await serveHere(TIERS, { full: 'owner', read: 'reader', send: 'till' });
  await api.post([purchase('..', NOON, 250), purchase('a/\u009b?', NOON)], bearer('till'));
  const get = (id, env = { SHOAL_READ_TOKEN: 'reader', SHOAL_SEND_TOKEN: 'till' }) =>
    start(['get', id, '--url', api.url], { env }).exited;
  const [dots, odd, unknown, denied] = await Promise.all([
    get('..'),
    get('a/\u009b?'),
    get('nobody', { SHOAL_TOKEN: 'owner' }),
    get('..', { SHOAL_SEND_TOKEN: 'till' }),
  ]);
  expect(JSON.parse(dots.stdout)).toMatchObject({
    customerId: '..',
    features: { monetary: 250 },
    segments: { tier: { name: 'Big' } },
  });
  expect(odd.stdout).toContain('"customerId": "a/\\u009b?"');
  expect(unknown).toEqual({
    status: 1,
    stdout: '',
    stderr: 'shoal: There is no customer "nobody".\n',
  });
  expect(denied).toMatchObject({ status: 1, stderr: expect.stringContaining('Set SHOAL_TOKEN') });
});

test('export writes everyone or one segment, and never half a file', async () => {
  const size = { rules: { Big: 'items > 5' } };
  const api = await serveHere({ segmentations: { ...TIERS.segmentations, size } });
  const sales = shoppers(2_500);
  await api.post(sales);
  const file = tempFile('customers.csv', 'old');
  const exportWith = (...flags) => run('export', '--url', api.url, ...flags);
  const [all, small, big, ambiguous, unknown, unwritable] = await Promise.all([
    exportWith('--out', file),
    exportWith('--segment', 'Small', '--format', 'jsonl'),
    exportWith('--segmentation', 'tier', '--segment', 'Big'),
    exportWith('--segment', 'Big'),
    exportWith('--segmentation', 'tier', '--segment', 'Huge'),
    exportWith('--out', `${file}/below`),
  ]);
  expect(all).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(idsOf(readCsv(file))).toEqual(idsOf(sales));
  const records = small.stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(idsOf(records)).toEqual(idsOf(sales.filter(({ amount }) => amount === 10)));
  expect(big.stdout.match(/,Big,/g)).toHaveLength(834);
  expect(ambiguous).toMatchObject({ status: 2, stderr: expect.stringContaining('--segmentation') });
  expect(unknown).toMatchObject({ status: 1, stderr: expect.stringContaining('Big, Small') });
  expect(unwritable).toMatchObject({ status: 1, stderr: expect.stringContaining('Check --out') });

  const whole = readFileSync(file, 'utf8');
  const real = api.service.members.bind(api.service);
  vi.spyOn(api.service, 'members')
    .mockImplementationOnce(real)
    .mockImplementationOnce(real)
    .mockRejectedValue(new Error('gone'));
  expect(await exportWith('--out', file)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('broke off'),
  });
  expect(readFileSync(file, 'utf8')).toBe(whole);
  expect(readdirSync(dirname(file))).toEqual(['customers.csv']);
});
