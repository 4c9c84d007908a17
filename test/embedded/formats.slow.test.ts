import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { follow } from '../support/embedded.js';
import {
  expectRemembered,
  expectWhole,
  FORMATS,
  killUpgrades,
  readFixture,
} from '../support/fixtures.js';
import { launch, serve, tempFolder, until } from '../support/shoal.js';

test.each(FORMATS)(
  'a data folder of %s opens whole, though killed at each step of an upgrade',
  async (format) => {
    const fixture = readFixture(format, 'folder');
    const data = tempFolder();
    for (const [name, bytes] of Object.entries(fixture.files)) {
      mkdirSync(dirname(join(data, name)), { recursive: true });
      writeFileSync(join(data, name), bytes, 'base64');
    }
    if (format.startsWith('format-1'))
      await killUpgrades((more) => launch({ data, config: fixture.config, ...more }), 4);
    const shoal = await serve({ data, config: fixture.config });
    await expectWhole(shoal, fixture);
    expect((await shoal.get('/dead-letters')).body).toContain('type must be');
    const transitions = await follow(shoal, '0');
    await until(() => transitions.some(({ itemId }) => itemId === 'item-9'));
    if (fixture.transitions) {
      await until(() => transitions.length >= fixture.transitions.length);
      expect([...transitions]).toEqual(
        fixture.transitions.map((each) => ({ ...each, historic: false })),
      );
    }
    expect(await shoal.metric('shoal_transitions_total')).toBe(0);
    await expectRemembered(shoal, fixture);
  },
);
