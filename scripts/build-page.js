// Bundles src/web, with its libraries and its font, into dist/web.
import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const out = join(root, 'dist/web');

/** Every report carries a copy of these libraries, so it carries their licences too. */
function noticesOf({ outputs }) {
  const folders = Object.values(outputs)
    .flatMap(({ inputs }) => Object.entries(inputs))
    .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
    .flatMap(([path]) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
  const notices = [...new Set(folders)].sort().map((folder) => {
    const file = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
    const name = folder.replace(/^.*node_modules\//, '');
    return `${name}\n\n${readFileSync(join(root, folder, file), 'utf8').trim()}`;
  });
  // They stand in an HTML comment, which two hyphens could end.
  return notices.join('\n\n\n').replace(/-{2,}/g, '-');
}

/** In one step, since a Shoal that is running may be reading it. */
function write(name, content) {
  const draft = join(out, `${name}.${process.pid}`);
  writeFileSync(draft, content);
  renameSync(draft, join(out, name));
}

const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: { page: 'src/web/main.tsx' },
  outdir: out,
  bundle: true,
  minify: true,
  target: ['chrome111', 'firefox115', 'safari16.4'],
  loader: { '.woff2': 'dataurl' },
  legalComments: 'none',
  metafile: true,
  write: false,
});
mkdirSync(out, { recursive: true });
for (const { path, contents } of outputFiles) write(basename(path), contents);
write('notices.txt', noticesOf(metafile));
