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

/** What one round has read, sorted by what is to become of it. */
export class InputBatch {
  readonly refused: { input: Input; refusal: Refusal }[] = [];
  /** Events of other partitions' customers. */
  readonly strays: { input: Input; home: number }[] = [];
  /** The positions that have moved. */
  readonly offsets: GroupOffset[] = [];
  readonly sources = new Map<string, SourceCounts>();
  /** When the first of these messages came in. */
  arrivedAt = preciseNow();
  /** For `takeOldestTime`: how many events it has seen, and the oldest stray since. */
  #seen = 0;
  #oldestStray = Number.POSITIVE_INFINITY;
  /**
   * By event: its input, or how to read that again, with a place and a partition. Few are asked for,
   * and thousands of messages that outlive a garbage collection are slow to copy.
   */
  readonly #inputs: (Input | NonNullable<FetchedMessage['reread']>)[] = [];
  readonly #places: number[] = [];

  constructor(
    /** This partition's own. */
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

  /** One dead letter, with no value, stands for all the messages of a batch that was too large to read. */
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

  /** What one of `events` came from. */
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
