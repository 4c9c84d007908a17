// The build of a released commit, made from this clone's history and kept in the cache folder.
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const FORMAT_1 = '5a57e54297e752dec1bfd3f50f4242516eab839f';

/** Returns the path of its command. */
export function releasedBuild() {
  const cache = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'shoal');
  const folder = join(cache, `release-${FORMAT_1.slice(0, 7)}`);
  if (!existsSync(folder)) {
    mkdirSync(cache, { recursive: true });
    const draft = mkdtempSync(`${folder}-`);
    const sh = (command, cwd) => execSync(command, { cwd, stdio: ['ignore', 2, 2] });
    sh(`git archive ${FORMAT_1} | tar -x -C "${draft}"`, new URL('../..', import.meta.url));
    sh('npm ci --ignore-scripts --no-audit --no-fund && npm run --silent build', draft);
    renameSync(draft, folder);
  }
  return join(folder, 'bin/shoal.js');
}
