// Runs Shoal's commands in the test's own process, which saves starting Node and loading modules.
import { AsyncLocalStorage } from 'node:async_hooks';
import { format } from 'node:util';
import { pino } from 'pino';
import { configFrom } from '../../src/cli/flags.js';
import { runCommand } from '../../src/cli/run-command.js';
import { withClient } from './process.js';

/** The output of the command on whose behalf the present code runs. */
const output = new AsyncLocalStorage();

function redirect(target, method, stream, textOf) {
  const original = target[method];
  target[method] = (...args) => {
    const result = output.getStore();
    if (!result) return original.apply(target, args);
    result[stream] += textOf(...args);
    if (typeof args.at(-1) === 'function') queueMicrotask(args.at(-1));
    return true;
  };
  return () => {
    target[method] = original;
  };
}

const line = (...args) => `${format(...args)}\n`;
let running = 0;
let undo = [];

/** Gives what a process would: its status, stdout and stderr. */
export async function runInProcess(args) {
  if (running++ === 0) {
    undo = [
      redirect(console, 'log', 'stdout', line),
      redirect(console, 'error', 'stderr', line),
      redirect(process.stdout, 'write', 'stdout', String),
      redirect(process.stderr, 'write', 'stderr', String),
    ];
  }
  const result = { stdout: '', stderr: '' };
  try {
    return { status: await output.run(result, () => runCommand(args)), ...result };
  } finally {
    if (--running === 0) {
      for (const restore of undo) restore();
      // Left on, it would slow every promise of the later tests.
      output.disable();
    }
  }
}

class Service {
  stderr = '';
  #stop = new AbortController();

  /** `flags` are those of `shoal serve`. */
  constructor(flags) {
    this.exited = this.#run(flags)
      .then(
        () => 0,
        (error) => {
          this.stderr += `${error.stack}\n`;
          return 1;
        },
      )
      .then((status) => {
        this.hasExited = true;
        return { status, stderr: this.stderr };
      });
  }

  stop(signal = 'SIGTERM') {
    if (signal !== 'SIGTERM') throw new Error(`Only a process can get ${signal}: use serveProcess`);
    this.#stop.abort();
    return this.exited;
  }

  async #run(flags) {
    const { runService } = await import('../../src/cli/run-service.js');
    const config = await configFrom(flags);
    const write = (text) => {
      this.stderr += text;
    };
    const log = pino({ formatters: { level: (level) => ({ level }) } }, { write });
    await runService(config, log, this.#stop.signal, async (_, url) =>
      log.info(`Listening on ${url}`),
    );
  }
}

export const InProcessService = withClient(Service);
