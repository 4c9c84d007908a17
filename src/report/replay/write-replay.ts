import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Fault, messageOf } from '../../base/errors.js';
import { renderPage } from '../page-html.js';
import type { ReplayData } from './replay-data.js';

/** Makes the folder at once, so that a wrong path costs no run, and gives a function that fills it. */
export function replayWriter(folder: string): (data: ReplayData) => void {
  const attempt = (write: () => void): void => {
    try {
      write();
    } catch (error) {
      throw new Fault(`Cannot write to ${folder}: ${messageOf(error)}. Pass another --out.`);
    }
  };
  attempt(() => mkdirSync(folder, { recursive: true }));
  return (data) => {
    const files = {
      'replay.json': `${JSON.stringify(data)}\n`,
      'replay.html': renderPage({ replay: data }).html,
    };
    for (const [name, text] of Object.entries(files)) {
      attempt(() => {
        writeFileSync(join(folder, `.${name}`), text);
        renameSync(join(folder, `.${name}`), join(folder, name));
      });
    }
  };
}
