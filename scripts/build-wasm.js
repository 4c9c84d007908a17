// Compiles each file of assembly/ to WebAssembly with SIMD, into dist/wasm.
import { mkdirSync, readdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const out = join(root, 'dist/wasm');
const OPTIONS = ['--enable', 'simd', '--runtime', 'stub', '-O3', '--initialMemory', '1'];

const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

mkdirSync(out, { recursive: true });
for (const name of readdirSync(join(root, 'assembly'))) {
  const [source, target] = [join(root, 'assembly', name), join(out, name.replace('.ts', '.wasm'))];
  // The compiler takes seconds to load.
  if (changed(target) > Math.max(changed(source), changed(fileURLToPath(import.meta.url))))
    continue;
  const { default: asc } = await import('assemblyscript/asc');
  const { error } = await asc.main([source, '--outFile', target, ...OPTIONS], {
    stderr: process.stderr,
    // In one step, since a Shoal that is starting may be reading it.
    writeFile(_name, bytes) {
      writeFileSync(`${target}.${process.pid}`, bytes);
      renameSync(`${target}.${process.pid}`, target);
    },
  });
  if (error) throw error;
}
