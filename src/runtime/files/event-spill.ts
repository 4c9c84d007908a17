// Once a partition's rows have outgrown memory, each further event would fetch a row from the disk and
// write it again. So the events wait in a file, by the hash of their customer, and are then folded a
// range of hashes at a time: each row is written once, and nearly in the order of the keys.
import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ByteReader } from '../../base/byte-reader.js';
import { ByteWriter } from '../../base/byte-writer.js';
import { hashUtf8 } from '../../base/hashing.js';
import { ABSENT, EventBatch, NUMBER_COLUMNS, TEXT_COLUMNS } from '../../events/event-batch.js';
import { PARCEL_LINES, type Parcel } from './parcel.js';
import { noRoomIn } from './temporary-disk.js';

const RANGE_BITS = 7;
const RANGES = 1 << RANGE_BITS;

/** One for each range, made when a thread first spills. It writes one parcel at a time. */
let writers: ByteWriter[] | undefined;

function writeText(out: ByteWriter, batch: EventBatch, text: number): void {
  if (text === ABSENT) {
    out.signed(ABSENT);
    return;
  }
  out.signed(batch.endOf(text) - batch.startOf(text));
  out.raw(batch.bytes, batch.startOf(text), batch.endOf(text));
}

function readText(from: ByteReader, batch: EventBatch): number {
  const length = from.signed();
  return length === ABSENT ? ABSENT : batch.addBytes(from.bytes, from.skip(length), from.position);
}

function writeEvent(out: ByteWriter, { batch, sources }: Parcel, event: number): void {
  for (const name of TEXT_COLUMNS) writeText(out, batch, batch[name][event]);
  for (const name of NUMBER_COLUMNS) out.signed(batch[name][event]);
  out.unsigned(batch.lineStarts[event + 1] - batch.lineStarts[event]);
  for (let line = batch.lineStarts[event]; line < batch.lineStarts[event + 1]; line++) {
    writeText(out, batch, batch.items[line]);
    writeText(out, batch, batch.categories[line]);
    out.signed(batch.quantities[line]);
    out.signed(batch.amounts[line]);
    out.unsigned(batch.promotions[line]);
  }
  const [attributes, source, merge] = [
    batch.attributesOf(event),
    sources.get(event),
    batch.mergeOf(event),
  ];
  out.text(attributes || source || merge ? JSON.stringify({ attributes, source, merge }) : '');
}

function readEvent(from: ByteReader, { batch, sources }: Parcel): void {
  const event = batch.count;
  const text = (): number => readText(from, batch);
  batch.addEvent(0, 0, ABSENT, ABSENT, ABSENT);
  for (const name of TEXT_COLUMNS) batch[name][event] = text();
  for (const name of NUMBER_COLUMNS) batch[name][event] = from.signed();
  for (let left = from.unsigned(); left > 0; left--)
    batch.addLine(text(), text(), from.signed(), from.signed(), from.unsigned() === 1);
  const rest = from.varBytes() as Buffer;
  if (rest.length === 0) return;
  const { attributes, source, merge } = JSON.parse(rest.toString());
  if (merge) batch.merges.set(event, merge);
  if (attributes) batch.attributes.set(event, attributes);
  if (source) sources.set(event, source);
}

/** Parcels put by in a temporary file. It has no name, so it goes however the run ends. */
export class EventSpill {
  /** By range of hashes, where its pieces lie. */
  readonly #pieces = Array.from({ length: RANGES }, (): { at: number; length: number }[] => []);
  #file: number | undefined;
  #length = 0;

  add(parcel: Parcel): void {
    const { batch } = parcel;
    writers ??= Array.from({ length: RANGES }, () => new ByteWriter());
    for (const out of writers) out.begin(0);
    for (let event = 0; event < batch.count; event++) {
      const id = batch.customers[event];
      // Anonymous events may go anywhere.
      const range =
        id === ABSENT
          ? event % RANGES
          : hashUtf8(batch.bytes, batch.startOf(id), batch.endOf(id)) >>> (32 - RANGE_BITS);
      writeEvent(writers[range], parcel, event);
    }
    for (const [range, { view, start, length }] of writers.entries()) {
      if (length === 0) continue;
      this.#write(new Uint8Array(view.buffer, start, length));
      this.#pieces[range].push({ at: this.#length, length });
      this.#length += length;
    }
  }

  /** All that was added, with each customer's events in their order. A parcel holds until the next. */
  *drain(): Iterable<Parcel> {
    const batch = new EventBatch();
    for (const pieces of this.#pieces) {
      for (let next = 0; next < pieces.length; batch.clear()) {
        const parcel = { batch, sources: new Map() };
        while (next < pieces.length && batch.lineStarts[batch.count] + batch.count < PARCEL_LINES) {
          const { at, length } = pieces[next++];
          const from = new ByteReader(Buffer.allocUnsafe(length));
          readSync(this.#file as number, from.bytes, 0, length, at);
          while (from.remaining > 0) readEvent(from, parcel);
        }
        yield parcel;
      }
      pieces.length = 0;
    }
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
    this.#length = 0;
  }

  #write(bytes: Uint8Array): void {
    try {
      if (this.#file === undefined) {
        const path = join(tmpdir(), `shoal-events-${randomUUID()}`);
        this.#file = openSync(path, 'wx+', 0o600);
        unlinkSync(path);
      }
      writeFileSync(this.#file, bytes);
    } catch (error) {
      throw noRoomIn(tmpdir(), error);
    }
  }
}
