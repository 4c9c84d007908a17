import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { program } from '../../src/cli/program.js';
import { Child } from '../support/process.js';
import { tempFolder } from '../support/shoal.js';

const { dependencies, optionalDependencies, devDependencies, scripts, version } = JSON.parse(
  readFileSync('package.json'),
);

function sourceOf(...folders) {
  const files = folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  return files
    .filter((name) => /\.(ts|js|css)$/.test(name))
    .map((name) => readFileSync(name, 'utf8'))
    .join('\n');
}

const isImported = (name, source) =>
  new RegExp(`(from |import\\(|require(Now)?\\(|url\\()['"]${name}['"/]`).test(source);

test('every dependency is imported by the product as it is built', () => {
  const built = sourceOf('dist');
  expect(
    Object.keys({ ...dependencies, ...optionalDependencies }).filter(
      (name) => !isImported(name, built),
    ),
  ).toEqual([]);
});

test('every development dependency is imported, run by a script, or the types of a dependency', () => {
  const source = sourceOf('src', 'test', 'scripts');
  const isRun = (name) => {
    const { bin = {} } = JSON.parse(readFileSync(`node_modules/${name}/package.json`));
    return Object.keys(bin).some((command) =>
      Object.values(scripts).join(' ').split(' ').includes(command),
    );
  };
  const types = ['node', ...Object.keys({ ...dependencies, ...devDependencies })].map(
    (name) => `@types/${name}`,
  );
  // dependency-cruiser loads its parser by name.
  const loaded = [...types, '@swc/core'];
  const isUsed = (name) => isImported(name, source) || isRun(name) || loaded.includes(name);
  expect(Object.keys(devDependencies).filter((name) => !isUsed(name))).toEqual([]);
});

test('--help and --version are quick, for they load no library but commander', async () => {
  const folder = tempFolder();
  for (const name of ['bin', 'dist', 'package.json'])
    cpSync(name, join(folder, name), { recursive: true });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(resolve('node_modules/commander'), join(folder, 'node_modules/commander'));
  const run = (flag) => new Child(process.execPath, [join(folder, 'bin/shoal.js'), flag]).exited;
  expect(await run('--help')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Examples:'),
  });
  expect(await run('--version')).toMatchObject({ status: 0, stdout: `${version}\n` });
});

test.each(program().commands.map((command) => [command.name(), command]))(
  'the help of %s has an example, with flags that it takes',
  (name, command) => {
    let help = '';
    command
      .configureOutput({
        writeOut: (text) => {
          help += text;
        },
      })
      .outputHelp();
    const examples = help.split('Examples:')[1] ?? '';
    expect(examples).toContain(`shoal ${name}`);
    const flags = command.options.map(({ long }) => long);
    expect(flags).toEqual(expect.arrayContaining(examples.match(/--[a-z-]+/g) ?? []));
  },
);
