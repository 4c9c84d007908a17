// Rows that belong to no customer are few and small, so they are stored as JSON.
import { ByteWriter } from '../base/byte-writer.js';
import { RowKey, type Rows } from '../customers/row-key.js';

const key = new RowKey();
const out = new ByteWriter();

export function putJson(rows: Rows, name: string, value: unknown): void {
  out.begin(0).text(JSON.stringify(value));
  rows.put(key.of(name), out);
}

export function getJson<Value>(rows: Rows, name: string): Value | undefined {
  const row = rows.get(key.of(name));
  return row && JSON.parse(row.text());
}

/** The values of the rows PREFIX0, PREFIX1 and so on. */
export function getNumbered<Value>(rows: Rows, prefix: string): Value[] {
  const values: Value[] = [];
  for (let next: Value | undefined; ; values.push(next)) {
    next = getJson(rows, prefix + values.length);
    if (next === undefined) return values;
  }
}
