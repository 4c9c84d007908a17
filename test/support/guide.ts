// Follows a guide as its reader would. A block of yaml is saved as shoal.yaml, one of sh is run, and
// each line of a text block must be in what the block before it printed, with … for anything.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { readProjectFile } from './manual.js';
import { BIN, Child, Shoal, until } from './process.js';
import { tempFolder } from './shoal.js';

const patternOf = (line) =>
  new RegExp(
    line
      .trim()
      .replace(/[.*+?^${}()|[\]\\]/g, '\\$&')
      .replace(/ +/g, ' +')
      .replaceAll('…', '.*'),
  );

/** `names` gives what stands in for the guide's addresses and topics. Returns its folder. */
export async function followGuide(name, { names = {}, env = {} } = {}) {
  const [cwd, tools] = [tempFolder(), tempFolder()];
  const npx = `#!/bin/sh\n[ "$1" = shoal ] && shift && exec "${process.execPath}" "${BIN}" "$@"\n`;
  writeFileSync(join(tools, 'npx'), npx, { mode: 0o755 });
  const options = {
    cwd,
    env: { ...env, PATH: `${tools}:${process.env.PATH}`, SHOAL_HTTP_PORT: '0' },
  };
  const blocks = [...readProjectFile(`docs/guides/${name}.md`).matchAll(/^```(\w+)\n(.*?)^```/gms)];

  for (const [i, [, kind, written]] of blocks.entries()) {
    const text = Object.entries(names).reduce(
      (all, [from, to]) => all.replaceAll(from, to),
      written,
    );
    if (kind === 'yaml') writeFileSync(join(cwd, 'shoal.yaml'), text);
    // The tests share one broker, which the same script has started.
    if (kind !== 'sh' || text.startsWith('npm run kafka')) continue;
    if (text.startsWith('npx shoal serve')) {
      const shoal = new Shoal(text.trim().split(' ').slice(2), options);
      onTestFinished(() => shoal.stop('SIGKILL'));
      names['http://127.0.0.1:7420'] = (await shoal.ready()).url;
      continue;
    }
    const shown = blocks[i + 1]?.[1] === 'text' ? blocks[i + 1][2].trim().split('\n') : [];
    const run = async () => {
      const { status, stdout, stderr } = await new Child('sh', ['-ec', text], options).exited;
      expect(status, text + stdout + stderr).toBe(0);
      for (const line of shown) expect(stdout).toMatch(patternOf(line));
      return true;
    };
    // What a service shows comes a little after what it was sent.
    await (shown.length > 0 && 'http://127.0.0.1:7420' in names ? until(run) : run());
  }
  return cwd;
}
