import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { type Remote, Thread } from '../../base/thread.js';
import { workersOf } from '../../config/workers.js';
import { FILE_PARTITIONS, type FileOptions } from './file-settings.js';
import type { FileHost, FileWorker, FileWorkerData } from './file-worker.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** With less input, a thread spends longer on loading and compiling code than on rows, so the main thread keeps a core. */
const SMALL_INPUT_BYTES = 2 ** 23;

/** The threads of one run on files, and their temporary folder. */
export class FileWorkers {
  readonly #threads: Thread<FileWorker>[];
  readonly #folder = join(tmpdir(), `shoal-rows-${randomUUID()}`);
  readonly #isSmall: boolean;
  #isFolderUsed = false;

  constructor(options: FileOptions, wallTime: number) {
    const data: FileWorkerData = { ...options, wallTime, folder: this.#folder };
    const host: FileHost = { beforeUsingFolder: () => this.#guardFolder() };
    const consequence =
      'No results were written. Run the command again, with more memory if it ran out.';
    this.#isSmall = (options.inputBytes ?? SMALL_INPUT_BYTES) < SMALL_INPUT_BYTES;
    this.#threads = Array.from(
      { length: workersOf(options.config, FILE_PARTITIONS, Number(this.#isSmall)) },
      () => new Thread({ module: 'runtime/files/file-worker', data, host, consequence }),
    );
  }

  /** The thread that `share` gives the first job. */
  get first(): Remote<FileWorker> {
    return this.#threads[0].remote;
  }

  /** The thread that holds a partition. */
  of(partition: number): Remote<FileWorker> {
    return this.#threads[partition % this.#threads.length].remote;
  }

  /** In the order of the partitions. */
  onEach<Result>(
    ask: (worker: Remote<FileWorker>, partition: number) => Promise<Result>,
  ): Promise<Result[]> {
    return Promise.all(
      Array.from({ length: FILE_PARTITIONS }, (_, index) => ask(this.of(index), index)),
    );
  }

  async onEveryThread(tell: (worker: Remote<FileWorker>) => Promise<void>): Promise<void> {
    await Promise.all(this.#threads.map(({ remote }) => tell(remote)));
  }

  /** Gives each job to the first thread that is free. If the main thread has kept a core, it takes jobs too, with no `worker`. */
  async share<Job>(
    jobs: readonly Job[],
    work: (job: Job, worker?: Remote<FileWorker>) => Promise<void>,
  ): Promise<void> {
    const left = jobs.values();
    const workOn = async (worker?: Remote<FileWorker>): Promise<void> => {
      for (const job of left) {
        await work(job, worker);
        // The answers that came meanwhile are read before the main thread takes another job.
        if (!worker) await setImmediate();
      }
    };
    await Promise.all([
      ...this.#threads.map(({ remote }) => workOn(remote)),
      this.#isSmall && workOn(),
    ]);
  }

  async close(): Promise<void> {
    if (this.#isFolderUsed)
      await Promise.allSettled(this.#threads.map(({ remote }) => remote.close()));
    await Promise.all(this.#threads.map((thread) => thread.stop()));
    this.#removeFolder();
  }

  /** It holds personal data, so it must go even if the run is interrupted. */
  #guardFolder(): void {
    if (!this.#isFolderUsed) for (const signal of SIGNALS) process.once(signal, this.#onSignal);
    this.#isFolderUsed = true;
  }

  readonly #onSignal = (signal: NodeJS.Signals): void => {
    this.#removeFolder();
    process.kill(process.pid, signal);
  };

  #removeFolder(): void {
    for (const signal of SIGNALS) process.off(signal, this.#onSignal);
    try {
      if (this.#isFolderUsed) rmSync(this.#folder, { recursive: true, force: true, maxRetries: 3 });
    } catch {
      // It could not be made, and that has been said.
    }
  }
}
