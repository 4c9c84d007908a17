// The build of a released commit, made from this clone's history and kept in the cache folder.
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** By format, the commit that released it. */
const RELEASES = {
  1: '5a57e54297e752dec1bfd3f50f4242516eab839f',
  2: '58ae395bea650042eb5d167128a075c6f93bc972',
};

/** Returns the path of its command. */
export function releasedBuild(format) {
  const commit = RELEASES[format];
  if (!commit) throw new Error(`No release wrote format ${format}`);
  const cache = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'shoal');
  const folder = join(cache, `release-${commit.slice(0, 7)}`);
  if (!existsSync(folder)) {
    mkdirSync(cache, { recursive: true });
    const draft = mkdtempSync(`${folder}-`);
    const sh = (command, cwd) => execSync(command, { cwd, stdio: ['ignore', 2, 2] });
    sh(`git archive ${commit} | tar -x -C "${draft}"`, new URL('../..', import.meta.url));
    sh('npm ci --ignore-scripts --no-audit --no-fund && npm run --silent build', draft);
    renameSync(draft, folder);
  }
  return join(folder, 'bin/shoal.js');
}
