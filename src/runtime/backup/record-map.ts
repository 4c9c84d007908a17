import { ByteReader } from '../../base/byte-reader.js';
import type { Span } from '../../base/span.js';
import type { RowKey, Rows } from '../../customers/row-key.js';
import { FRAME_BYTES, recordOfBody } from '../../store/record-format.js';

export const textOfKey = ({ bytes, length }: RowKey): string => bytes.toString('utf8', 0, length);

export const bodyOf = (record: Buffer): ByteReader => new ByteReader(record, FRAME_BYTES);

/** A few stored records by key, which the engine's own code can read and write as rows. */
export class RecordMap implements Rows {
  records = new Map<string, Buffer>();

  get(key: RowKey): ByteReader | undefined {
    const record = this.records.get(textOfKey(key));
    return record && bodyOf(record);
  }

  put(key: RowKey, body: Span | null): void {
    const name = textOfKey(key);
    if (body) this.putBody(name, body);
    else this.records.delete(name);
  }

  putBody(key: string, body: Span): void {
    this.records.set(key, recordOfBody(key, body));
  }

  /** Returns the records, and starts again with none. */
  take(): Map<string, Buffer> {
    const { records } = this;
    this.records = new Map();
    return records;
  }
}
