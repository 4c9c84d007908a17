// Sends the rows of files to a running Shoal as one import, for `shoal send` and for the page.
import { setTimeout as sleep } from 'node:timers/promises';
import { type Event, isSaleType, keyOf } from '../../events/event.js';
import { toWireEvent } from '../../events/json-event.js';
import { Refusal } from '../../events/refusal.js';
import type { InputRows } from '../../ingest/files/read-files.js';
import { Rejections } from '../../ingest/files/rejections.js';
import { countRows, rowsOf } from '../../ingest/files/row-batch.js';
import { toWireTime } from '../../ingest/files/zoneless-times.js';

const BATCH_EVENTS = 4_000;
/** With a `rate`, batches are small enough to go out this many times a second. */
const BATCHES_PER_SECOND = 20;

export interface Outgoing {
  key: string | null;
  value: Buffer | string;
}

export interface Rejection {
  index: number;
  reason: string;
}

export interface SendPlan {
  origin: string;
  startedAt: number;
  isHistory?: boolean;
  /** Whether the rows replace the stored versions of their orders, whatever their age. */
  replaces?: boolean;
  /** The most events a second. */
  rate?: number;
  encode(event: object): Buffer | string;
  send(events: readonly Outgoing[]): Promise<Rejection[]>;
}

export interface Sent {
  read: number;
  leftOut: number;
  /** The rows of sales that the destination has taken. */
  saleRows: number;
  rejections: Rejections;
  hasEvents: boolean;
  /** Whether any event may be only a part of its order. */
  hasParts: boolean;
}

interface Row {
  event: Event;
  file: string;
  line: number;
  /** How many rows of the file it stands for. */
  rows: number;
}

function encoded(event: Event, { origin, startedAt, replaces, encode }: SendPlan): Outgoing {
  if (isSaleType(event.type)) Object.assign(event, { origin, replaces });
  if (event.order && replaces)
    Object.assign(event.order, { updatedAt: startedAt, exportedAt: startedAt });
  const wire = toWireEvent(event);
  wire.time = toWireTime(event.time);
  if (event.order) wire.updatedAt = toWireTime(event.order.updatedAt);
  return { key: event.customerId ?? keyOf(event) ?? null, value: encode(wire) };
}

/** Resolves once the destination has taken or refused every row. */
export async function sendRows(input: InputRows, plan: SendPlan): Promise<Sent> {
  const { isHistory, rate = Number.POSITIVE_INFINITY } = plan;
  const batchSize = Math.min(BATCH_EVENTS, Math.ceil(rate / BATCHES_PER_SECOND));
  const rejections = new Rejections();
  const sent = { read: 0, leftOut: 0, saleRows: 0, rejections, hasEvents: false, hasParts: false };
  let batch: (Outgoing & Omit<Row, 'event'> & { isSale: boolean })[] = [];
  let inFlight: Promise<void> = Promise.resolve();
  let dueAt = 0;

  const add = ({ event, file, line, rows }: Row): void => {
    const { key, value } = encoded(event, plan);
    batch.push({ key, value, file, line, rows, isSale: isSaleType(event.type) });
  };

  /** One batch travels while the next is read. */
  const flush = async (): Promise<void> => {
    const sending = batch;
    batch = [];
    await inFlight;
    if (sending.length === 0) return;
    if (dueAt > performance.now()) await sleep(dueAt - performance.now());
    dueAt = Math.max(dueAt, performance.now() - 10) + (1000 * sending.length) / rate;
    inFlight = plan.send(sending).then((rejected) => {
      const refused = new Set(rejected.map(({ index }) => index));
      for (const [index, { isSale, rows }] of sending.entries())
        if (isSale && !refused.has(index)) sent.saleRows += rows;
      for (const { index, reason } of rejected)
        rejections.add(sending[index].file, sending[index].line, reason, sending[index].rows);
    });
    // Its failure is met at the next flush.
    inFlight.catch(() => undefined);
  };

  /** The last event of a history says so, once all before it are durable. So each waits for the next. */
  let last: Row | undefined;
  for await (const part of input) {
    const { file } = part;
    sent.read += countRows(part);
    sent.leftOut += part.leftOut;
    for (const { line, event, rows } of rowsOf(part)) {
      if (event instanceof Refusal) {
        rejections.add(file, line, event.reason);
        continue;
      }
      sent.hasParts ||= event.order?.isPartial === true;
      if (isHistory) Object.assign(event, { historic: true, endsHistory: undefined });
      if (last) add(last);
      last = { event, file, line, rows };
      if (batch.length >= batchSize) await flush();
    }
  }
  if (last && isHistory) {
    await flush();
    last.event.endsHistory = true;
  }
  if (last) add(last);
  await flush();
  await inFlight;
  return { ...sent, hasEvents: last !== undefined };
}
