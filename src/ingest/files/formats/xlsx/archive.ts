// Streams the entries of a zip archive through yauzl, and the XML in them through saxes.
// xlsx and ods files are such archives.
import { crc32 } from 'node:zlib';
import { SaxesParser } from 'saxes';
import { type Entry, openPromise } from 'yauzl';
import { Fault } from '../../../../base/errors.js';
import { MAX_ROW_LENGTH } from '../csv-splitter.js';
import { cannotRead, checkExpansion, type Source } from '../file-bytes.js';

const OPTIONS = { autoClose: false };

/** Tags and attributes are named without their namespace. */
export interface XmlListener {
  /** `text` is the text since the last tag. */
  open?(tag: string, attributes: Record<string, string | undefined>, text: string): void;
  close?(tag: string, text: string): void;
}

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

export class Archive {
  readonly #verified = new Set<string>();

  private constructor(
    private readonly source: Source,
    private readonly entries: Map<string, Entry>,
  ) {}

  static async open(source: Source, maxExpansion: number): Promise<Archive> {
    const entries = new Map<string, Entry>();
    try {
      const zip = await openPromise(source.path);
      let unpacked = 0;
      for await (const entry of zip.eachEntry()) {
        if (entries.has(entry.fileName.toLowerCase()))
          throw new Error(`it holds ${entry.fileName} twice`);
        entries.set(entry.fileName.toLowerCase(), entry);
        // yauzl stops an entry that outgrows the size it declares.
        unpacked += entry.uncompressedSize;
        checkExpansion(source.name, source.size, unpacked, maxExpansion);
      }
    } catch (error) {
      throw cannotRead(`${source.name} as a workbook or a zip`, error);
    }
    return new Archive(source, entries);
  }

  has(path: string): boolean {
    return this.entries.has(path.toLowerCase());
  }

  /** Parses an entry's XML into `listener`. After each chunk, it yields the packed bytes read so far. */
  async *stream(path: string, listener: XmlListener): AsyncIterable<number> {
    const entry = this.entries.get(path.toLowerCase());
    if (!entry) throw new Fault(`${this.source.name}: a sheet is missing from it. Save it again.`);
    const parser = new SaxesParser();
    let text = '';
    let sinceClose = 0;
    const addText = (more: string): void => {
      text += more;
    };
    parser.on('text', addText);
    parser.on('cdata', addText);
    parser.on('opentag', ({ name, attributes }) => {
      listener.open?.(localName(name), attributes, text);
      text = '';
    });
    parser.on('closetag', ({ name }) => {
      listener.close?.(localName(name), text);
      text = '';
      sinceClose = 0;
    });
    await this.#verify(path);
    try {
      const decoder = new TextDecoder();
      let done = 0;
      for await (const chunk of this.bytesOf(path)) {
        sinceClose += chunk.length;
        if (sinceClose > MAX_ROW_LENGTH) throw new Error('a cell in it does not end');
        parser.write(decoder.decode(chunk, { stream: true }));
        done += chunk.length;
        yield (entry.compressedSize * done) / entry.uncompressedSize;
      }
      parser.close();
    } catch (error) {
      throw cannotRead(`${this.source.name} as a workbook`, error);
    }
  }

  /** The files in it, in the order of their names. */
  get names(): string[] {
    return [...this.entries.values()]
      .map(({ fileName }) => fileName)
      .filter((name) => !name.endsWith('/'))
      .sort();
  }

  async *bytesOf(path: string): AsyncIterable<Buffer> {
    const entry = this.entries.get(path.toLowerCase()) as Entry;
    if (entry.isEncrypted())
      throw new Fault(`${this.source.name} has a password. Unpack it first.`);
    const zip = await openPromise(this.source.path, OPTIONS);
    try {
      let checksum = 0;
      for await (const chunk of await zip.openReadStreamPromise(entry)) {
        checksum = crc32(chunk, checksum);
        yield chunk;
      }
      if (checksum !== entry.crc32)
        throw new Error('the archive is damaged; copy or export it again');
    } catch (error) {
      throw cannotRead(this.source.name, error);
    } finally {
      zip.close();
    }
  }

  /** Reads a part to its end, if there is one. */
  async read(path: string | undefined, listener: XmlListener): Promise<void> {
    if (path === undefined || !this.has(path)) return;
    for await (const _ of this.stream(path, listener));
  }

  /** Checks an entry's checksum before any of its rows is used, since a damaged digit is still a number. */
  async #verify(path: string): Promise<void> {
    if (this.#verified.has(path)) return;
    for await (const _ of this.bytesOf(path));
    this.#verified.add(path);
  }
}
