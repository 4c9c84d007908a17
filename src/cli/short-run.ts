// A command on files ends within seconds. V8 optimises a function soon and thoroughly, as suits a
// server, and that took between a third and a half of such a command's CPU time.
import module from 'node:module';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { setFlagsFromString } from 'node:v8';

const COMPILE_CHEAPLY = [
  '--max-inlined-bytecode-size-cumulative=250',
  '--no-turbo-loop-peeling',
  '--no-turboshaft-loop-unrolling',
];
/** Where V8 has Maglev, its cheaper compiler, only very hot code is worth Turbofan. */
const STAY_WITH_MAGLEV = [
  '--invocation-count-for-maglev=1200',
  '--invocation-count-for-turbofan=100000',
  '--invocation-count-for-osr=20000',
  '--no-maglev-loop-peeling',
];
/** In megabytes, for the threads that start later. With less, they collect garbage while they load. */
const FIRST_HEAP = ['--initial-old-space-size=128', '--min-semi-space-size=16'];

/** By major version of V8: those of Node 20, 22, 24 and 26. A flag that V8 does not know would print an error. */
const FLAGS: Partial<Record<string, string[]>> = {
  11: [
    '--interrupt-budget=500000',
    '--max-inlined-bytecode-size-cumulative=400',
    '--no-turbo-loop-peeling',
  ],
  12: [...COMPILE_CHEAPLY, ...FIRST_HEAP, '--invocation-count-for-turbofan=10000'],
  13: [...COMPILE_CHEAPLY, ...FIRST_HEAP, ...STAY_WITH_MAGLEV],
  14: [
    ...COMPILE_CHEAPLY,
    ...FIRST_HEAP,
    ...STAY_WITH_MAGLEV,
    // Otherwise every few batches that pass between threads start a full garbage collection.
    '--external-memory-accounted-in-global-limit',
    '--external-memory-max-growing-factor=1.5',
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
