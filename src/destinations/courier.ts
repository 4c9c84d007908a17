import type { Attempts } from '../audiences/outbox/delivery.js';
import type { Line, Message, Sent } from '../audiences/outbox/rows.js';
import { Queue } from '../base/queue.js';
import { wallNow } from '../base/wall-clock.js';
import type { Destination } from '../models/definitions/destination.js';
import { backOff, Health, type HealthState } from './health.js';
import { type Channel, type Parcel, RequestFailure } from './presets/preset.js';
import { type Ending, isFirstIn, settleFirst } from './settle.js';

/** The longest backoff between two attempts at one message. */
const MAX_BACKOFF_MS = 600_000;
/** A message that has failed this often is sent alone, in case it is what makes its batch fail. */
const ALONE_AFTER = 2;

/**
 * A reason for giving up on a queue. It is stored, and so keeps the destination disabled after a
 * restart.
 */
export const GONE = 'the webhook is disabled, because it answered 410 Gone';
const NO_ADDRESS = 'the customer has no e-mail address, and no phone number with a country code';

/** What a courier needs of its partition. */
export interface CourierHost<Of extends Message> {
  /** The customer's queue, as last committed. */
  lineOf(customerId: string): Line<Of> | undefined;
  /** Resolves once the edit is committed. */
  edit(customerId: string, change: (line: Line, sent: Sent) => void): Promise<void>;
  onHealth(state: HealthState, failure: string | null): void;
}

/**
 * A customer who has messages to send. A ticket is queued, in flight, or backing off before a
 * retry.
 */
interface Ticket {
  customerId: string;
  failures: number;
  /** The id of a message that is stored as attempted, but is known not to have arrived. */
  unsentId?: string;
}

interface Shipment<Of extends Message> extends Parcel<Of> {
  ticket: Ticket;
  since: number;
  isSettled: boolean;
}

/**
 * The delivery loop for one kind of message, from one partition to one destination. Each customer
 * has at most one ticket, so their messages are sent in order, while different customers are sent
 * concurrently.
 */
export class Courier<Of extends Message> {
  readonly health: Health;
  /** The attempts since `takeAttempts` last reset them. */
  attempts: Attempts = { delivered: 0, failed: 0 };
  readonly #ticketed = new Set<string>();
  /**
   * Separate queues for new tickets and for retries. They alternate, so that messages which always
   * fail cannot starve the others.
   */
  readonly #queues = [new Queue<Ticket>(), new Queue<Ticket>()];
  /**
   * For each address with a message in flight, the waiting tickets of other customers at that
   * address.
   */
  readonly #behind = new Map<string, Ticket[]>();
  #turn = 0;
  #inFlight = 0;
  #pause: NodeJS.Timeout | undefined;
  #isSendDue = false;
  #isClosed = false;

  constructor(
    private readonly destination: Destination,
    private readonly channel: Channel<Of>,
    private readonly host: CourierHost<Of>,
  ) {
    this.health = new Health(channel.concurrency, host.onHealth);
  }

  /** Queues a customer whose messages have changed. Call `send` afterwards. */
  refresh(customerId: string, line: Line | undefined): void {
    if (!line || line.givenUp || this.#ticketed.has(customerId)) return;
    this.#ticketed.add(customerId);
    this.#queues[0].push({ customerId, failures: 0 });
  }

  /** Starts as many batches as the circuit breaker allows now. */
  send(): void {
    clearTimeout(this.#pause);
    if (this.#isClosed) return;
    const { health } = this;
    if (health.pauseMs > 0) {
      this.#pause = setTimeout(() => this.send(), health.pauseMs).unref();
      return;
    }
    while (this.#inFlight < health.allowedConcurrency) {
      this.#turn = 1 - this.#turn;
      const batch = this.#takeBatch(this.#turn) ?? this.#takeBatch(1 - this.#turn);
      if (!batch) return;
      void this.#deliver(batch);
    }
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#pause);
  }

  #takeBatch(turn: number): Shipment<Of>[] | undefined {
    // After a failure, one message is enough to find out whether the destination is back.
    const size = this.health.failure === null ? this.channel.batchSize : 1;
    const batch: Shipment<Of>[] = [];
    while (batch.length < size) {
      const ticket = this.#queues[turn].shift();
      if (!ticket) break;
      if (ticket.failures >= ALONE_AFTER && batch.length > 0) {
        this.#queues[turn].push(ticket);
        break;
      }
      const shipment = this.#shipmentFor(ticket);
      if (shipment) batch.push(shipment);
      if (shipment && ticket.failures >= ALONE_AFTER) break;
    }
    return batch.length > 0 ? batch : undefined;
  }

  /** Undefined if the ticket needs no request now. */
  #shipmentFor(ticket: Ticket): Shipment<Of> | undefined {
    const { customerId } = ticket;
    const line = this.host.lineOf(customerId);
    if (!line || line.givenUp) return void this.#ticketed.delete(customerId);
    const [message] = line.messages;
    const { address } = message;
    if (this.health.state === 'disabled')
      return void this.#end(customerId, message, { abandoned: GONE });
    if (this.destination.needsAddress && !address)
      return void this.#end(customerId, message, { unidentified: NO_ADDRESS });
    const behind = address && this.#behind.get(address);
    if (behind) return void behind.push(ticket);
    if (address) this.#behind.set(address, []);
    const shipment: Shipment<Of> = {
      ticket,
      customerId,
      message,
      since: line.since,
      isRepeat: !message.isUnsent && ticket.unsentId !== message.id,
      isSettled: false,
      isWanted: () => isFirstIn(this.host.lineOf(customerId), message),
      settle: (outcome) => {
        shipment.isSettled = true;
        this.attempts[outcome === 'delivered' ? 'delivered' : 'failed']++;
        void this.#end(customerId, message, outcome);
      },
    };
    return shipment;
  }

  async #deliver(batch: Shipment<Of>[]): Promise<void> {
    this.#inFlight++;
    // Commit that the messages were attempted before sending them, so that after a crash they are
    // treated as possible duplicates.
    const unsent = batch.filter(({ message }) => message.isUnsent);
    if (unsent.length > 0) await Promise.all(unsent.map((each) => this.#markTried(each)));
    const failure = await this.channel.send(batch).then(
      () => undefined,
      (error) =>
        error instanceof RequestFailure
          ? error
          : new RequestFailure('the request could not be made'),
    );
    this.#inFlight--;
    if (this.#isClosed) return;
    this.health.note(failure);
    for (const shipment of batch) {
      if (!shipment.isSettled) this.#retry(shipment, failure);
      const { address = '' } = shipment.message;
      for (const ticket of this.#behind.get(address) ?? []) this.#queues[0].push(ticket);
      this.#behind.delete(address);
    }
    this.send();
  }

  #markTried({ customerId, message }: Shipment<Of>): Promise<void> {
    return this.host.edit(customerId, (line) => {
      if (isFirstIn(line, message)) line.messages[0].isUnsent = undefined;
    });
  }

  #retry(shipment: Shipment<Of>, failure: RequestFailure | undefined): void {
    const { ticket, customerId, message, since, isRepeat } = shipment;
    ticket.unsentId = isRepeat ? undefined : message.id;
    if (failure && failure.kind !== 'throttled') this.attempts.failed++;
    if (failure?.kind !== 'failed' || this.health.state === 'disabled') {
      this.#queues[1].push(ticket);
      return;
    }
    // Never give up at the first failure: after Shoal was stopped for long, every message is old.
    if (ticket.failures > 0 && wallNow() - since >= this.destination.giveUpMs) {
      void this.#end(customerId, message, { abandoned: failure.message });
      return;
    }
    const again = (): void => {
      this.#queues[1].push(ticket);
      this.#sendSoon();
    };
    setTimeout(again, backOff(++ticket.failures, MAX_BACKOFF_MS)).unref();
  }

  /**
   * Records a message's outcome. The customer's next message is queued only after that is
   * committed.
   */
  async #end(customerId: string, message: Message, ending: Ending): Promise<void> {
    await this.host.edit(customerId, (line, sent) => {
      if (isFirstIn(line, message)) settleFirst(line, sent, ending, wallNow());
    });
    this.#ticketed.delete(customerId);
    this.refresh(customerId, this.host.lineOf(customerId));
    this.#sendSoon();
  }

  /** Defers `send`, so that tickets queued in the same turn of the event loop form one batch. */
  #sendSoon(): void {
    if (this.#isSendDue) return;
    this.#isSendDue = true;
    setImmediate(() => {
      this.#isSendDue = false;
      this.send();
    });
  }
}
