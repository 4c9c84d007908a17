import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readProjectFile } from './support/manual.js';

test('the README links every page of the manual', () => {
  const readme = readProjectFile('README.md');
  const pages = readdirSync('docs', { recursive: true }).filter((name) => name.endsWith('.md'));
  expect(pages.filter((name) => !readme.includes(`](docs/${name})`))).toEqual([]);
});
