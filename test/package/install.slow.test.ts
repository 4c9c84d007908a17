// Installs Shoal outside the checkout, in both ways that a user might, and uses it there.
import {
  cpSync,
  existsSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { needProgram } from '../support/needs.js';
import { Child } from '../support/process.js';
import { tempFolder, until } from '../support/shoal.js';

/** Under `npm test`, these would point the inner npm back at the checkout. */
const NOT_INHERITED = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => /^npm_(?!config_(registry|cache|userconfig))/.test(name))
    .map((name) => [name, undefined]),
);
const PATH = process.env.PATH.split(':')
  .filter((folder) => !folder.includes('node_modules/.bin'))
  .join(':');

async function sh(cwd, command, ...args) {
  const npm = { npm_config_prefer_offline: 'true', npm_config_audit: 'false' };
  const child = new Child(command, args, { cwd, env: { ...NOT_INHERITED, ...npm, PATH } });
  const { status, stdout, stderr } = await child.exited;
  expect(status, `${command} ${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** The files as they stand, committed or not, with nothing built. */
async function copyOfProject() {
  const copy = tempFolder();
  const listed = await sh(
    '.',
    'git',
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard',
  );
  for (const name of listed.split('\0').filter(existsSync)) cpSync(name, join(copy, name));
  return copy;
}

const SOURCES = {
  async 'npm pack'(copy) {
    symlinkSync(resolve('node_modules'), join(copy, 'node_modules'));
    return join(copy, (await sh(copy, 'npm', 'pack', '--silent')).trim());
  },
  async 'a git URL'(copy) {
    const author = ['-c', 'user.name=test', '-c', 'user.email=test@localhost'];
    for (const args of [
      ['init'],
      ['add', '.'],
      [...author, 'commit', '--no-gpg-sign', '-m', 'Copy'],
    ]) {
      await sh(copy, 'git', ...args);
    }
    return `git+file://${copy}`;
  },
};

/** The example of docs/library.md, with a line that must not compile. */
function libraryProgram() {
  const [, example] = /```ts\n(.*?)```/s.exec(readFileSync('docs/library.md', 'utf8'));
  return `${example}\n// @ts-expect-error\nexport const wrong: ShoalEvent = { type: 'sale', time: 0 };\n`;
}

async function useInstalled(cwd) {
  const bin = join(cwd, 'node_modules/.bin/shoal');

  const rows = Array.from({ length: 60 }, (_, i) => `c${i % 40},2024-03-${10 + (i % 19)},${5 + i}`);
  writeFileSync(join(cwd, 'sales.csv'), ['customer,date,amount', ...rows].join('\n'));
  await sh(cwd, bin, 'segment', 'sales.csv');
  expect(JSON.parse(readFileSync(join(cwd, 'shoal-out/summary.json'))).customers).toBe(40);
  expect(readFileSync(join(cwd, 'shoal-out/report.html'), 'utf8')).toContain('<script');

  for (const command of ['serve', 'demo']) {
    const shoal = new Child(bin, [command, '--port', '0'], { cwd });
    onTestFinished(() => shoal.stop('SIGKILL'));
    const [url] = await until(() => /http:\/\/127[\d.:]+\d/.exec(shoal.stdout + shoal.stderr));
    expect(await (await fetch(url)).text()).toContain('<script');
    if (command === 'serve') await sh(cwd, bin, 'send', 'sales.csv', '--url', url);
    await until(async () => (await (await fetch(`${url}/segments`)).json()).customers >= 40);
    expect((await shoal.stop()).status).toBe(0);
  }

  writeFileSync(join(cwd, 'program.ts'), libraryProgram());
  const types = ['--typeRoots', resolve('node_modules/@types'), '--types', 'node'];
  await sh(
    cwd,
    resolve('node_modules/.bin/tsc'),
    '--strict',
    '--module',
    'nodenext',
    ...types,
    'program.ts',
  );
  expect(await sh(cwd, process.execPath, 'program.js')).toBe('120 Big\nc042 is now Big\n');
}

test('it works when installed from npm pack, and from a git URL', {
  timeout: 600_000,
}, async (context) => {
  needProgram(context, 'git');
  let earlier;
  for (const prepare of Object.values(SOURCES)) {
    const cwd = tempFolder();
    writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
    // Unpacking the dependencies takes most of the time, and they are the same both ways.
    if (earlier) {
      renameSync(join(earlier, 'node_modules'), join(cwd, 'node_modules'));
      rmSync(join(cwd, 'node_modules/shoal-segments'), { recursive: true });
    }
    await sh(cwd, 'npm', 'install', await prepare(await copyOfProject()));
    await useInstalled(cwd);
    earlier = cwd;
  }
});
