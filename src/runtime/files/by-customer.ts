// A large batch does not fit in the CPU's cache, and a fold that follows one customer through it
// waits for memory at every column of every event. Moving a column at a time does not.
import { ANONYMOUS } from '../../engine/admission.js';
import { groupByCustomer, NO_EVENT } from '../../engine/group-by-customer.js';
import {
  ABSENT,
  type Column,
  type EventBatch,
  LINE_COLUMNS,
  NUMBER_COLUMNS,
  TEXT_COLUMNS,
} from '../../events/event-batch.js';

/** Fresh memory for each column would cost more in page faults than the moves do. */
let spare = new ArrayBuffer(0);

function pick(column: Column, order: Int32Array): void {
  const { length } = order;
  let same = 0;
  while (same < length && column[same] === column[0]) same++;
  if (same === length) return;
  if (spare.byteLength < column.byteLength) spare = new ArrayBuffer(column.byteLength);
  const before = new (
    column.constructor as new (
      room: ArrayBuffer,
      at: 0,
      length: number,
    ) => Column
  )(spare, 0, length);
  before.set(column.subarray(0, length));
  move(before, column, order);
}

function move(from: Column, to: Column, order: Int32Array): void {
  for (let i = 0; i < order.length; i++) to[i] = from[order[i]];
}

/** Puts each customer's events side by side, in their order. Returns where each event was. */
export function sortByCustomer(batch: EventBatch): Int32Array {
  const { count, customers, lineStarts } = batch;
  const order = new Int32Array(count);
  const outcomes = new Uint8Array(count);
  let at = 0;
  for (let event = 0; event < count; event++) {
    if (customers[event] !== ABSENT) continue;
    outcomes[event] = ANONYMOUS;
    order[at++] = event;
  }
  const { firsts, next } = groupByCustomer(batch, outcomes);
  for (const first of firsts) {
    for (let event = first; event !== NO_EVENT; event = next[event]) {
      customers[event] = customers[first];
      order[at++] = event;
    }
  }

  const starts = lineStarts.slice(0, count + 1);
  const lines = new Int32Array(starts[count]);
  for (let event = 0, to = 0; event < count; event++) {
    for (let line = starts[order[event]]; line < starts[order[event] + 1]; line++)
      lines[to++] = line;
    lineStarts[event + 1] = to;
  }
  for (const name of [...TEXT_COLUMNS, ...NUMBER_COLUMNS]) pick(batch[name], order);
  for (const name of LINE_COLUMNS) pick(batch[name], lines);
  return order;
}
