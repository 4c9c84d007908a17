import { expect, test } from 'vitest';
import { generatedFiles } from '../scripts/generated-files.js';
import { readProjectFile } from './support/manual.js';

test.each(Object.entries(await generatedFiles()))(
  '%s is as "npm run schema" writes it',
  (path, text) => {
    expect(readProjectFile(path)).toBe(text);
  },
);
