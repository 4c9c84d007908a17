import { once } from 'node:events';
import {
  type Attempts,
  type Delivery,
  type DestinationStatus,
  sumDeliveries,
  sumStatuses,
  type Undelivered,
} from '../audiences/outbox/delivery.js';
import { restart } from '../audiences/outbox/lines.js';
import {
  customerIdIn,
  KINDS,
  type Kind,
  type Line,
  lineFor,
  type Message,
  type Waiting,
  waitingOf,
} from '../audiences/outbox/rows.js';
import { Unavailable } from '../base/errors.js';
import type { Log } from '../base/log.js';
import { wallNow } from '../base/wall-clock.js';
import { TABLES } from '../customers/row-key.js';
import type { Partition } from '../engine/partition.js';
import { type Destination, webhookOf } from '../models/definitions/destination.js';
import { Backlog } from './backlog.js';
import { connect } from './connect.js';
import { Courier, GONE } from './courier.js';
import { Edits } from './edits.js';
import { logHealth, logKept } from './health-log.js';
import type { Channel } from './presets/preset.js';
import type { DestinationSecrets } from './secrets.js';
import { type Selection, undeliveredIn } from './undelivered.js';

const REMOVED = 'the destination was removed from the config';

/**
 * The deliveries of one kind of message to one destination. `courier` is absent if the destination
 * is no longer in the config.
 */
interface Lane {
  destination: string;
  kind: Kind;
  backlog: Backlog;
  courier?: Courier<Message>;
}

const failureIn = ({ courier }: Lane): string | null =>
  courier?.health.state === 'disabled' ? GONE : (courier?.health.failure ?? null);

/**
 * One partition's deliveries. They send only committed messages, concurrently with event
 * processing.
 */
export class Deliveries {
  readonly edits: Edits;
  readonly #lanes: Lane[] = [];
  readonly #connections: { close(): void }[] = [];
  readonly #closing = new AbortController();
  readonly #closed = once(this.#closing.signal, 'abort');

  constructor(
    private readonly partition: Partition,
    secrets: DestinationSecrets,
    private readonly log: Log,
    onWork: () => void,
  ) {
    const { share } = partition;
    this.edits = new Edits(partition.audiences.outbox, onWork);
    for (const destination of partition.settings.destinations) {
      const connection = connect(destination, secrets[destination.name], share);
      this.#connections.push(connection);
      for (const kind of KINDS) {
        const channel: Channel<Message> | undefined = connection[kind];
        if (channel)
          this.#addLane(destination.name, kind).courier = this.#courierOf(
            destination,
            kind,
            channel,
          );
      }
    }
  }

  /** Destinations that are no longer in the config count too, if messages were kept for them. */
  get hasDestinations(): boolean {
    return this.#lanes.length > 0;
  }

  /** Resumes the deliveries that are in the outbox. */
  async start(): Promise<void> {
    const { rows, progress } = this.partition.state;
    if (progress.outboxRows === 0) return;
    for (const key of await rows.keysOf(TABLES.outbox)) {
      const customerId = customerIdIn(key);
      const waiting = this.#waitingOf(customerId);
      for (const kind of KINDS)
        for (const line of waiting[kind]) this.#resume(customerId, kind, line);
      this.#refresh(customerId, waiting);
    }
    for (const { destination, backlog, courier } of this.#lanes) {
      if (courier) courier.send();
      else logKept(this.log, destination, backlog.size);
    }
  }

  onCommitted(): void {
    const { touched } = this.partition.audiences.outbox;
    for (const customerId of touched) this.#refresh(customerId, this.#waitingOf(customerId));
    if (touched.size > 0) for (const { courier } of this.#lanes) courier?.send();
    touched.clear();
    this.edits.onCommitted();
  }

  byDestination(): Record<string, DestinationStatus> {
    const all: Record<string, DestinationStatus> = {};
    for (const lane of this.#lanes) {
      const { destination, backlog, courier } = lane;
      if (!courier && backlog.size === 0) continue;
      const isLoginRefused = courier?.health.state === 'loginRefused';
      const own = { ...backlog.count(), failure: failureIn(lane), isLoginRefused };
      all[destination] = sumStatuses([own].concat(all[destination] ?? []));
    }
    return all;
  }

  /**
   * The delivery status of each audience that has undelivered changes, over its current and former
   * destinations.
   */
  byAudience(): Map<string, Delivery> {
    const all = new Map<string, Delivery>();
    for (const lane of this.#lanes.filter(({ kind }) => kind === 'changes'))
      for (const [name, counts] of lane.backlog.countByAudience()) {
        const own = { ...counts, failure: failureIn(lane) };
        all.set(name, sumDeliveries([own].concat(all.get(name) ?? [])));
      }
    return all;
  }

  /** By destination, the attempts since the last call. */
  takeAttempts(): Record<string, Attempts> {
    const all: Record<string, Attempts> = {};
    for (const { destination, courier } of this.#lanes) {
      if (!courier) continue;
      all[destination] ??= { delivered: 0, failed: 0 };
      all[destination].delivered += courier.attempts.delivered;
      all[destination].failed += courier.attempts.failed;
      courier.attempts = { delivered: 0, failed: 0 };
    }
    return all;
  }

  /**
   * The messages that were given up on, for the first `limit` customers whose ids sort after
   * `after`.
   */
  undelivered(selection: Selection, after: string, limit: number): Undelivered[] {
    const { audience } = selection;
    const lanes = this.#lanesOf(selection);
    const ids = new Set(lanes.flatMap(({ backlog }) => backlog.stopped(audience)));
    const page = [...ids].filter((id) => id > after).sort();
    return page.slice(0, limit).flatMap((customerId) =>
      lanes.flatMap(({ destination, kind }) => {
        const line = lineFor<Message>(this.#waitingOf(customerId)[kind], destination);
        return line ? undeliveredIn(line, customerId, audience) : [];
      }),
    );
  }

  /**
   * Enables the destinations, and queues the messages that were given up on. Resolves with the
   * number of customers, once that is durable.
   */
  async resend(selection: Selection): Promise<number> {
    const named = selection.destination ?? webhookOf(selection.audience ?? '');
    const customers = new Set<string>();
    const change = (line: Line): void => restart(line, wallNow());
    let last: Promise<void> | undefined;
    for (const { destination, kind, backlog, courier } of this.#lanesOf(selection)) {
      const ids = courier ? backlog.stopped(selection.audience) : [];
      if (ids.length > 0 || destination === named) courier?.health.retry();
      courier?.send();
      for (const customerId of ids) {
        customers.add(customerId);
        last = this.edits.add({ customerId, destination, kind, change });
      }
    }
    await Promise.race([last, this.#closed]);
    if (this.#closing.signal.aborted)
      throw new Unavailable('The partition is moving or stopping; ask again');
    return customers.size;
  }

  /** Aborts the requests in flight. The partition's next owner sends them again. */
  close(): void {
    this.#closing.abort();
    for (const { courier } of this.#lanes) courier?.close();
    for (const connection of this.#connections) connection.close();
  }

  /**
   * Resumes a stored queue. If its destination is no longer in the config, the queue is given up
   * on, so that a destination added much later does not get old entries automatically. Its erasure
   * notices are deleted, so that the erased ids are not kept.
   */
  #resume(customerId: string, kind: Kind, { destination, givenUp, messages }: Line): void {
    const { courier } =
      this.#lanes.find((lane) => lane.destination === destination && lane.kind === kind) ??
      this.#addLane(destination, kind);
    if (givenUp === GONE) courier?.health.disable();
    const isKept = ({ cause }: Message): boolean => cause !== 'erased';
    if (courier || (givenUp && messages.every(isKept))) return;
    const change = (line: Line): void => {
      line.givenUp ??= REMOVED;
      line.messages = line.messages.filter(isKept);
    };
    void this.edits.add({ customerId, destination, kind, change });
  }

  #addLane(destination: string, kind: Kind): Lane {
    const lane = { destination, kind, backlog: new Backlog() };
    this.#lanes.push(lane);
    return lane;
  }

  #lanesOf({ destination }: Selection): Lane[] {
    return this.#lanes.filter((lane) => !destination || lane.destination === destination);
  }

  #waitingOf(customerId: string): Waiting {
    return waitingOf(this.partition.state.rows.committed, customerId);
  }

  #refresh(customerId: string, waiting: Waiting): void {
    for (const { destination, kind, backlog, courier } of this.#lanes) {
      const line = lineFor<Message>(waiting[kind], destination);
      backlog.refresh(customerId, line);
      courier?.refresh(customerId, line);
    }
  }

  #courierOf(destination: Destination, kind: Kind, channel: Channel<Message>): Courier<Message> {
    const { name } = destination;
    return new Courier(destination, channel, {
      lineOf: (customerId) => lineFor<Message>(this.#waitingOf(customerId)[kind], name),
      edit: (customerId, change) => this.edits.add({ customerId, destination: name, kind, change }),
      onHealth: (state, failure) => logHealth(this.log, name, state, failure),
    });
  }
}
