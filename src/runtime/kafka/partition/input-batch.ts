import { preciseNow } from '../../../base/thread.js';
import { movesClock } from '../../../engine/admission.js';
import { type Event, keyOf } from '../../../events/event.js';
import { type EventBatch, typeCodeOf } from '../../../events/event-batch.js';
import { Refusal } from '../../../events/refusal.js';
import type { OversizedBatch } from '../../../kafka/fetch-response.js';
import { type FetchedMessage, homePartition } from '../../../kafka/message.js';
import type { GroupOffset } from '../../../kafka/writers.js';
import { noMessages, type SourceCounts } from '../../../metrics/source-metrics.js';
import type { Input } from '../relay-messages.js';

/** The messages that one round has read, sorted into events, dead letters and events to forward. */
export class InputBatch {
  readonly refused: { input: Input; refusal: Refusal }[] = [];
  /** Events whose customers belong to other partitions, and which must be forwarded. */
  readonly strays: { input: Input; home: number }[] = [];
  /** The input offsets that have advanced. */
  readonly offsets: GroupOffset[] = [];
  readonly sources = new Map<string, SourceCounts>();
  /** When the first of these messages was fetched. */
  arrivedAt = preciseNow();
  /**
   * For `takeOldestTime`: how many events it has already covered, and the oldest stray since then.
   */
  #seen = 0;
  #oldestStray = Number.POSITIVE_INFINITY;
  /**
   * For each event: its input, or a function that decodes it again from the byte position and
   * partition in `#places`. Few inputs are ever needed, and keeping thousands of message objects
   * alive makes garbage collection slow.
   */
  readonly #inputs: (Input | NonNullable<FetchedMessage['reread']>)[] = [];
  readonly #places: number[] = [];

  constructor(
    /** The events of this partition's own customers. */
    readonly events: EventBatch,
    private readonly partition: number,
    private readonly partitions: number,
  ) {}

  add(event: Event, input: Input): void {
    const key = keyOf(event);
    const home = key === undefined ? this.partition : homePartition(key, this.partitions);
    if (home === this.partition) {
      const { reread, at = 0 } = input.message as FetchedMessage;
      this.#inputs.push(reread ?? input);
      this.#places.push(at, input.partition);
      this.events.push(event);
      return;
    }
    this.strays.push({ input, home });
    if (!event.historic && movesClock(event.time, typeCodeOf(event.type)))
      this.#oldestStray = Math.min(this.#oldestStray, event.time);
  }

  /**
   * Adds one dead letter, with no value, for all the messages of a batch that was too large to
   * read.
   */
  refuseBatch(topic: string, partition: number, batch: OversizedBatch): void {
    const reason = `${batch.message}, so its messages were skipped. Send them again in smaller batches`;
    this.refused.push({
      input: { message: { key: null, value: null }, topic, partition, offset: batch.firstOffset },
      refusal: new Refusal('limit', reason),
    });
  }

  /** The time of the oldest live event that has been added since the last call, or Infinity. */
  takeOldestTime(): number {
    const { count, times, types, history } = this.events;
    let oldest = this.#oldestStray;
    for (let event = this.#seen; event < count; event++)
      if (times[event] < oldest && history[event] === 0 && movesClock(times[event], types[event]))
        oldest = times[event];
    [this.#seen, this.#oldestStray] = [count, Number.POSITIVE_INFINITY];
    return oldest;
  }

  /** The message that an event in `events` came from. */
  inputOf(event: number): Input {
    const input = this.#inputs[event];
    if (typeof input !== 'function') return input;
    const message = input(this.#places[2 * event]);
    return { message, partition: this.#places[2 * event + 1], offset: message.offset };
  }

  count(source: string, outcome: keyof SourceCounts): void {
    const counts = this.sources.get(source) ?? noMessages();
    this.sources.set(source, counts);
    counts[outcome]++;
  }
}
