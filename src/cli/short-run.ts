// A command on files ends within seconds. V8 optimises a function soon and thoroughly, as suits a
// server, and that took between a third and a half of such a command's CPU time.
import module from 'node:module';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { setFlagsFromString } from 'node:v8';

/** By major version of V8, for those that were measured: Node 20 and Node 26. An unknown flag would print an error. */
const FLAGS: Partial<Record<string, string[]>> = {
  11: [
    '--interrupt-budget=500000',
    '--max-inlined-bytecode-size-cumulative=400',
    '--no-turbo-loop-peeling',
  ],
  14: [
    '--invocation-count-for-maglev=1200',
    '--invocation-count-for-turbofan=100000',
    '--invocation-count-for-osr=20000',
    '--max-inlined-bytecode-size-cumulative=250',
    '--no-maglev-loop-peeling',
    '--no-turbo-loop-peeling',
    '--no-turboshaft-loop-unrolling',
    // Otherwise every few batches that pass between threads start a full garbage collection.
    '--external-memory-accounted-in-global-limit',
    '--external-memory-max-growing-factor=1.5',
    // In megabytes, for the threads that start later. With less, they collect garbage while they load.
    '--initial-old-space-size=128',
    '--min-semi-space-size=16',
  ],
};

/**
 * From Node 22, compiled modules are kept for the next run, unless NODE_DISABLE_COMPILE_CACHE is set.
 * Node's own choice is the temporary folder, where another user could plant code.
 */
function cacheCompiledCode(): void {
  const { enableCompileCache } = module as {
    enableCompileCache?(folder: string): { directory?: string };
  };
  const { env } = process;
  if (!enableCompileCache || env.NODE_COMPILE_CACHE) return;
  try {
    const folder = join(env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'shoal', 'compiled');
    // Worker threads read the variable.
    if (isAbsolute(folder) && enableCompileCache(folder).directory) env.NODE_COMPILE_CACHE = folder;
  } catch {
    // The user has no home folder.
  }
}

/** Has V8 optimise later, and more cheaply, in every thread. */
export function tuneForShortRun(): void {
  for (const flag of FLAGS[process.versions.v8.split('.')[0]] ?? []) setFlagsFromString(flag);
  // Compiled code is valid only under the flags that it was compiled with.
  cacheCompiledCode();
}
