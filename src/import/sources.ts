import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream, mkdtempSync, rmSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { Fault, UsageError } from '../base/errors.js';
import { printable } from '../events/refusal.js';
import { MAX_ROW_LENGTH } from './formats/csv-splitter.js';
import { cannotRead, type Source } from './formats/file-bytes.js';

const DATA_FILE = /\.(csv|tsv|tab|psv|txt|dat|json|jsonl|ndjson|xls[xm]?|parquet|gz)$/i;
/** Shorter files may be alike by having only a header. */
const MIN_TWIN_BYTES = 2_048;
const STANDARD_INPUT = 'standard input';
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Stops a pipe whose line never ends before it has filled the disk. */
async function* withLineEnds(name: string, chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  let run = 0;
  for await (const chunk of chunks) {
    // A JSON array may be one line, but its events end in braces.
    run = [10, 13, 125].some((end) => chunk.includes(end)) ? 0 : run + chunk.length;
    if (run > 16 * MAX_ROW_LENGTH) throw new Fault(`${name}: a line does not end. Is this CSV?`);
    yield chunk;
  }
}

/** The files behind a command's arguments. Pipes are copied aside, to be read more than once. */
export class Sources {
  readonly all: Source[] = [];
  readonly #seen = new Set<string>();
  readonly #starts = new Map<string, Source>();
  #scratch: string | undefined;
  #copies = 0;

  constructor(private readonly say: (message: string) => void) {}

  /** A file, a folder, or `-` for standard input. */
  async add(path: string): Promise<void> {
    const name = path === '-' ? STANDARD_INPUT : printable(path);
    try {
      const found = path === '-' ? undefined : await stat(path, { bigint: true });
      const identity = found ? `${found.dev}/${found.ino}` : path;
      if (this.#seen.has(identity)) {
        throw new UsageError(`${name} is named twice, and would count twice.`);
      }
      this.#seen.add(identity);
      if (found?.isDirectory()) return await this.#addFolder(path, name);
      if (found?.isFile()) this.all.push({ name, path, size: Number(found.size) });
      else {
        const pipe = found ? createReadStream(path) : process.stdin;
        this.all.push(await this.copy(name, withLineEnds(name, pipe)));
      }
    } catch (error) {
      throw cannotRead(name, error);
    }
  }

  async copy(name: string, bytes: AsyncIterable<Buffer>): Promise<Source> {
    if (this.#scratch === undefined) {
      this.#scratch = mkdtempSync(join(tmpdir(), 'shoal-input-'));
      for (const signal of SIGNALS) process.once(signal, this.#interrupt);
    }
    const path = join(this.#scratch, String(this.#copies++));
    await pipeline(bytes, createWriteStream(path));
    return { name, path, size: (await stat(path)).size };
  }

  /** The name of an earlier file that starts with the same bytes, as a copy or a later export does. */
  twinOf(source: Source, head: Buffer): string | undefined {
    if (head.length < MIN_TWIN_BYTES) return undefined;
    const key = createHash('sha256')
      .update(head.subarray(0, 2 * MIN_TWIN_BYTES))
      .digest('hex');
    const first = this.#starts.get(key) ?? source;
    this.#starts.set(key, first);
    return first === source ? undefined : first.name;
  }

  /** Removes the copies. */
  close(): void {
    for (const signal of SIGNALS) process.off(signal, this.#interrupt);
    if (this.#scratch !== undefined) rmSync(this.#scratch, { recursive: true, force: true });
  }

  /** Customers' data must not stay behind after Ctrl-C. */
  readonly #interrupt = (signal: NodeJS.Signals): void => {
    this.close();
    process.kill(process.pid, signal);
  };

  async #addFolder(path: string, name: string): Promise<void> {
    const before = this.all.length;
    await this.#walk(path);
    if (this.all.length > before) return;
    throw new Fault(`${name}: the folder has no CSV, text, JSON, xlsx or Parquet files.`);
  }

  async #walk(folder: string): Promise<void> {
    const entries = await readdir(folder, { withFileTypes: true });
    const has = (name: string): boolean => entries.some((entry) => entry.name === name);
    if (has('summary.json') && has('rejected.csv')) {
      return this.say(`${folder}: left out, as it holds Shoal's own results`);
    }
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const path = join(folder, entry.name);
      // Hidden files, Excel's lock files and Spark's markers.
      if (/^(\.|~\$|_SUCCESS$|__MACOSX$)/.test(entry.name)) continue;
      if (entry.isDirectory()) await this.#walk(path);
      else if (DATA_FILE.test(entry.name) && !/^(readme|licen[cs]e)\b/i.test(entry.name)) {
        await this.add(path);
      } else this.say(`${path}: left out, by its name. Name it on its own to read it.`);
    }
  }
}
