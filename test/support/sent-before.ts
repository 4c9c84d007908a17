import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { plain, SENT_BEFORE } from './exports.js';
import { run, tempFile, until } from './shoal.js';

/** What the release of format 1 stored after it had sent `SENT_BEFORE`. */
export const SENT = JSON.parse(gunzipSync(readFileSync('test/fixtures/sent-by-5a57e54.json.gz')));

/** Sends the same exports, and a later one, to a service that has opened `SENT`. */
export async function expectNotCountedAgain(shoal) {
  const standing = async () => {
    const { members } = (await shoal.get('/customers')).body;
    return Object.fromEntries(
      members.map(({ customerId, features }) => [
        customerId,
        [features.frequency, features.monetary],
      ]),
    );
  };
  const expectStanding = (expected) =>
    until(async () => {
      expect(await standing()).toEqual(expected);
      return true;
    }, 30_000);
  const before = {
    'Ann@Example.com': [1, 100],
    SQ1: [1, 8.5],
    cus_1: [1, 20],
    cat: [1, 90],
    'Dan@Example.com': [1, 7],
  };
  // Format 1 stored Eve's address in two spellings, with a sale under each.
  await expectStanding({ ...before, 44: [1, 29.35], 'eve@example.com': [2, 3] });

  const later = plain('7,dan@example.com,2024-03-20,a,3', 'C8,cat,2024-03-20,a,-1');
  const all = Object.entries({ ...SENT_BEFORE, 'later.csv': later }).map(([name, text]) =>
    tempFile(name, text),
  );
  const { status, stderr } = await run('send', ...all, '--currency', 'any', '--url', shoal.url);
  expect(status, stderr).toBe(0);
  await expectStanding({
    ...{ ...before, cat: [1, 89], 'Dan@Example.com': [2, 10] },
    ...{ 'bob@example.com': [1, 29.35], 'eve@example.com': [2, 3] },
  });
}
