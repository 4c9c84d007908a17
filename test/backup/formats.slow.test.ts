import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { succeed } from '../support/backup-shop.js';
import { expectRemembered, expectWhole, FORMATS, readFixture } from '../support/fixtures.js';
import { run, serve, tempFolder } from '../support/shoal.js';

test.each(FORMATS)(
  'a data folder of %s is backed up whole once it has been upgraded',
  async (format) => {
    const fixture = readFixture(format, 'folder');
    const [old, data, file] = [tempFolder(), tempFolder(), join(tempFolder(), 'backup')];
    for (const [name, bytes] of Object.entries(fixture.files)) {
      mkdirSync(dirname(join(old, name)), { recursive: true });
      writeFileSync(join(old, name), bytes, 'base64');
    }
    expect(await run('backup', file, '--data', old)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('"shoal serve"'),
    });
    await (await serve({ data: old, config: fixture.config })).stop();
    await succeed('backup', file, '--data', old);
    await succeed('restore', file, '--data', data);
    const shoal = await serve({ data, config: fixture.config });
    await expectWhole(shoal, fixture);
    expect((await shoal.get('/dead-letters')).body).toContain('type must be');
    expect(await shoal.metric('shoal_transitions_total')).toBe(0);
    await expectRemembered(shoal, fixture);
  },
);
