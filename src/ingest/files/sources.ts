import { createReadStream, createWriteStream, mkdtempSync, rmSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { Fault, UsageError } from '../../base/errors.js';
import { printable } from '../../events/refusal.js';
import { MAX_ROW_LENGTH } from './formats/csv-splitter.js';
import { cannotRead, isGzip, type Source, startsWith } from './formats/file-bytes.js';

const DATA_FILE = /\.(csv|tsv|tab|psv|txt|dat|json|jsonl|ndjson|xls[xm]?|ods|parquet|gz)$/i;
/** Hidden files, Excel's lock files and Spark's markers. */
const HIDDEN = /(^|\/)(\.|~\$|_SUCCESS$|__MACOSX(\/|$))/;
const FORMATS = 'CSV, text, JSON, spreadsheet or Parquet';
const STANDARD_INPUT = 'standard input';
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const isDataFile = (name: string): boolean =>
  DATA_FILE.test(name) && !/^(readme|licen[cs]e)\b/i.test(name);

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
  /** The zip archives in the folder that is being added. */
  #archives: string[] = [];
  #scratch: string | undefined;
  #copies = 0;

  constructor(
    private readonly say: (message: string) => void,
    private readonly maxExpansion: number,
  ) {}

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
      // A file's time may be ahead of this machine's clock.
      const modifiedAt = Math.max(0, Math.min(Date.now(), Math.floor(Number(found?.mtimeMs))));
      if (found?.isFile())
        await this.#addFile({ name, path, size: Number(found.size), modifiedAt });
      else {
        const pipe = found ? createReadStream(path) : process.stdin;
        await this.#addFile(await this.copy(name, withLineEnds(name, pipe)));
      }
    } catch (error) {
      throw cannotRead(name, error);
    }
  }

  async copy(name: string, bytes: AsyncIterable<Buffer>, modifiedAt = Date.now()): Promise<Source> {
    if (this.#scratch === undefined) {
      this.#scratch = mkdtempSync(join(tmpdir(), 'shoal-input-'));
      for (const signal of SIGNALS) process.once(signal, this.#interrupt);
    }
    const path = join(this.#scratch, String(this.#copies++));
    await pipeline(bytes, createWriteStream(path));
    return { name, path, size: (await stat(path)).size, modifiedAt };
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

  /** The files in a zip archive are added in its place. */
  async #addFile(source: Source): Promise<void> {
    if (!(await startsWith(source, 'PK\x03\x04'))) return void this.all.push(source);
    const { Archive } = await import('./formats/xlsx/archive.js');
    const { isWorkbook } = await import('./formats/xlsx/workbook.js');
    const archive = await Archive.open(source, this.maxExpansion);
    if (isWorkbook(archive)) return void this.all.push(source);
    const before = this.all.length;
    for (const entry of archive.names.filter((each) => !HIDDEN.test(each))) {
      const name = `${source.name}/${printable(entry)}`;
      if (!isDataFile(basename(entry))) {
        this.say(`${name}: left out, by its name.`);
        continue;
      }
      const copy = await this.copy(name, archive.bytesOf(entry), source.modifiedAt);
      // Each packing may expand as much again.
      if (await isGzip(copy))
        throw new Fault(`${name} is packed twice. Unpack ${source.name} first.`);
      this.all.push(copy);
    }
    if (this.all.length === before)
      throw new Fault(`${source.name}: the archive has no ${FORMATS} files.`);
  }

  async #addFolder(path: string, name: string): Promise<void> {
    const before = this.all.length;
    this.#archives = [];
    await this.#walk(path);
    // Beside other files, an archive is likely to hold just those.
    const hasOthers = this.all.length > before;
    for (const archive of this.#archives.splice(0)) {
      if (hasOthers) this.say(`${archive}: left out, by its name. Name it on its own to read it.`);
      else await this.add(archive);
    }
    if (this.all.length > before) return;
    throw new Fault(`${name}: the folder has no ${FORMATS} files.`);
  }

  async #walk(folder: string): Promise<void> {
    const entries = await readdir(folder, { withFileTypes: true });
    const has = (name: string): boolean => entries.some((entry) => entry.name === name);
    if (has('summary.json') && has('rejected.csv')) {
      return this.say(`${folder}: left out, as it holds Shoal's own results`);
    }
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const path = join(folder, entry.name);
      if (HIDDEN.test(entry.name)) continue;
      if (entry.isDirectory()) await this.#walk(path);
      else if (isDataFile(entry.name)) await this.add(path);
      else if (/\.zip$/i.test(entry.name)) this.#archives.push(path);
      else this.say(`${path}: left out, by its name. Name it on its own to read it.`);
    }
  }
}
