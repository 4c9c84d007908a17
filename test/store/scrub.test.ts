import { existsSync, readFileSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { ClassicLevel } from 'classic-level';
import { expect, onTestFinished, test } from 'vitest';
import { scrubIfDue } from '../../src/store/scrub.js';
import { dataFiles } from '../support/damage.js';
import { tempFolder, until } from '../support/shoal.js';

test.each([
  ['a customer', 'C5f0c11aaann'],
  ['an alias', 'A5f0c11aaann'],
])("a new store's first scrub removes the bytes of %s that was deleted", async (_, key) => {
  const path = tempFolder();
  const level = new ClassicLevel(path, { valueEncoding: 'buffer', compression: false });
  await level.open();
  onTestFinished(() => level.close());
  const stamp = join(path, 'SCRUBBED');
  scrubIfDue(level);
  await until(() => existsSync(stamp));
  await level.put(key, Buffer.from('Herring Lane'));
  await level.del(key);
  const holdsIt = () => dataFiles(path).some((file) => readFileSync(file).includes('Herring Lane'));
  expect(holdsIt()).toBe(true);
  utimesSync(stamp, 0, 0);
  scrubIfDue(level);
  await until(() => statSync(stamp).mtimeMs > 0);
  expect(holdsIt()).toBe(false);
});
