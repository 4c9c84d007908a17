import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { Child } from './support/process.js';
import { tempFolder } from './support/shoal.js';

/** A file of src, its text, and the rules that it breaks. */
const FILES = [
  ['cli/main.ts', "import '../engine/plain.js'; import 'node:fs';"],
  ['store/rows.ts', 'export type Row = Uint8Array;'],
  ['store/level.ts', "import 'classic-level';"],
  ['store/table.ts', "import './level.js';"],
  ['engine/plain.ts', "import '../store/rows.js'; import 'node:crypto'; import 'node:buffer';"],
  ['kafka/link.ts', "import 'kafkajs';"],
  ['web/main.ts', 'export const a = 1;'],
  ['http/outward.ts', "import '../cli/main.js';", 'imports-point-inward'],
  ['http/lazy.ts', "await import('../cli/main.js');", 'imports-point-inward'],
  ['http/page.ts', "import '../web/main.js';", 'imports-point-inward'],
  ['customers/types.ts', "import type { Row } from '../store/rows.js';", 'imports-point-inward'],
  ['models/network.ts', "import 'node:net';", 'core-does-no-io'],
  ['engine/stored.ts', "import '../store/table.js';", 'core-reaches-no-disk'],
  ['runtime/client.ts', "import 'kafkajs';", 'kafkajs-stays-in-kafka'],
  ['misc/stray.ts', "import '../store/rows.js';", 'every-folder-has-a-layer'],
  ['cli/typo.ts', "import './mian.js';", 'imports-resolve'],
];

test('the layer rules refuse each wrong import, and no right one', async () => {
  const cwd = tempFolder();
  symlinkSync(resolve('node_modules'), join(cwd, 'node_modules'));
  for (const [name, text] of FILES) {
    mkdirSync(dirname(join(cwd, 'src', name)), { recursive: true });
    writeFileSync(join(cwd, 'src', name), text);
  }
  const args = ['src', '--config', resolve('.dependency-cruiser.js')];
  const { status, stdout } = await new Child('node_modules/.bin/depcruise', args, { cwd }).exited;
  const broken = [...stdout.matchAll(/error (\S+): src\/(\S+)/g)].map(([, rule, name]) => [
    name,
    rule,
  ]);
  const expected = FILES.flatMap(([name, , ...rules]) => rules.map((rule) => [name, rule]));
  expect(broken.sort()).toEqual(expected.sort());
  expect(status).not.toBe(0);
});
