import { Wakeup } from '../../../base/wakeup.js';
import { wallNow } from '../../../base/wall-clock.js';
import { EventBatch } from '../../../events/event-batch.js';
import type { Link } from '../../../kafka/link.js';
import type { FetchedMessage } from '../../../kafka/message.js';
import type { GroupOffset } from '../../../kafka/writers.js';
import { ROUND_BYTES } from '../../commit-loop.js';
import type { Input } from '../relay-messages.js';
import { readTopics } from '../topics.js';
import type { Checkpoint } from './checkpoint.js';
import { InputBatch } from './input-batch.js';
import { InputPartition } from './input-partition.js';
import { MessageReader } from './message-reader.js';
import { readForwarded } from './read-forwarded.js';
import { ReadProgress } from './read-progress.js';
import type { TaskContext } from './task-context.js';
import { checkTopicId } from './topic-ids.js';

/**
 * The bytes that are decoded per step. Small steps keep objects short-lived and cheap to collect.
 */
const STEP_BYTES = 2 ** 14;
/**
 * With a backlog, a round takes further fetches until it reaches one of these limits. Each customer's
 * row and record are written once for all of their events in a round, so a larger round does less work.
 */
const BACKLOG_ROUND = { bytes: 4 * 2 ** 20, events: 16_384, ms: 500 };
/** A thread with more partitions than this scales `BACKLOG_ROUND` down, to bound its memory. */
const FULL_ROUNDS = 3;

type Place = Pick<InputPartition, 'topic' | 'partition'>;

const inputsOf = (messages: FetchedMessage[], partition: number): Input[] =>
  messages.map((message) => ({ message, partition, offset: message.offset }));

/**
 * Reads a partition's share of the input, source and forwarded topics, and updates the checkpoint.
 */
export class Intake {
  readonly progress: ReadProgress;
  readonly #inputs: InputPartition[] = [];
  readonly #reader: MessageReader;
  readonly #events = new EventBatch();
  readonly #fetched = new Wakeup();

  constructor(
    link: Link,
    private readonly context: TaskContext,
    private readonly partition: number,
    readonly checkpoint: Checkpoint,
    /** Whether the partition has no state yet. */
    isNew: boolean,
    onReady: () => void,
  ) {
    this.#reader = new MessageReader(context, partition);
    const { partitions } = context.topics;
    const onFetched = (): void => {
      this.#fetched.notify();
      onReady();
    };
    // If a topic has more partitions than the state, they are distributed round-robin.
    for (const [topic, count] of readTopics(context.topics)) {
      const checkId = (id: string): void => checkTopicId(checkpoint, topic, id, context.topics);
      for (let index = partition; index < count; index += partitions) {
        const position = this.#positionOf({ topic, partition: index })?.offset;
        this.#inputs.push(
          new InputPartition(link, context, topic, index, position, checkId, onFetched),
        );
      }
    }
    const forwarded = this.#inputs.find(
      ({ topic }) => topic === context.topics.forwarded,
    ) as InputPartition;
    const others = this.#inputs.filter((input) => input !== forwarded);
    this.progress = new ReadProgress(others, forwarded, isNew, onReady);
  }

  /** How far each input has been read. */
  get offsets(): GroupOffset[] {
    return this.#inputs.flatMap(({ topic, partition }) => {
      const offset = this.#positionOf({ topic, partition })?.offset;
      return offset === undefined ? [] : { topic, partition, offset };
    });
  }

  get hasNews(): boolean {
    return this.#inputs.some((input) => input.hasNews);
  }

  get isDrained(): boolean {
    return this.#inputs.every((input) => input.isDrained);
  }

  /** Whether any input has more than one fetch still to be read. */
  get isBehind(): boolean {
    return this.#inputs.some((input) => input.isBehind);
  }

  get hasReachedEnd(): boolean {
    return this.#inputs.every((input) => input.hasReachedEnd);
  }

  /** The returned batch's events are reused: they are valid until the next call. */
  async take(): Promise<InputBatch> {
    const { topics, owned, models } = this.context;
    this.#events.clear();
    const taken = new InputBatch(this.#events, this.partition, topics.partitions);
    // Keep rounds small until the first model, because large rounds leave the watermark too far
    // behind for the learner.
    const share = models.revision > 0 ? Math.min(1, FULL_ROUNDS / owned) : 0;
    const until = performance.now() + BACKLOG_ROUND.ms;
    for (let bytes = 0; ; ) {
      for (const input of this.#inputs) bytes += await this.#takeFrom(input, taken);
      const isFull =
        bytes >= share * BACKLOG_ROUND.bytes || this.#events.count >= share * BACKLOG_ROUND.events;
      if (isFull || bytes === 0 || !this.isBehind || performance.now() >= until) return taken;
      await this.#fetched.wait(this.hasNews ? 0 : until - performance.now());
    }
  }

  /** Consumes at most one fetch, and returns about how many bytes it took. */
  async #takeFrom(input: InputPartition, into: InputBatch): Promise<number> {
    const { topic, partition } = input;
    if (!input.hasNews) return 0;
    let bytes = 0;
    for (let hasMore = true; hasMore && bytes < ROUND_BYTES; bytes += STEP_BYTES) {
      const { messages, skipped, arrivedAt, isLast } = input.take(STEP_BYTES);
      hasMore = !isLast;
      if (skipped) into.refuseBatch(topic, partition, skipped);
      if (messages.length > 0) {
        into.arrivedAt = Math.min(into.arrivedAt, arrivedAt);
        await this.#read(input, messages, into);
      }
    }
    // Use the oldest time, so that one live sale in a backlog does not make the backlog look
    // finished.
    const oldest = into.takeOldestTime();
    if (oldest <= wallNow()) input.eventTime = Math.max(input.eventTime, oldest);
    if (this.#moveTo(input, input.position))
      into.offsets.push({ topic, partition, offset: input.position });
    return bytes;
  }

  #read({ topic, partition }: Place, messages: FetchedMessage[], into: InputBatch): Promise<void> {
    const { input, forwarded } = this.context.topics;
    if (topic === forwarded)
      return this.#reader.readEvents(
        messages.flatMap(
          (message) =>
            readForwarded(message, this.checkpoint, this.context.settings.calendar) ?? [],
        ),
        into,
      );
    if (topic !== input) return this.#reader.readTopic(topic, partition, messages, into);
    return this.#reader.readEvents(inputsOf(messages, partition), into);
  }

  #positionOf({ topic, partition }: Place): { offset: number } | undefined {
    const { input, forwarded } = this.context.topics;
    const { positions, sourcePositions } = this.checkpoint;
    return topic === input || topic === forwarded
      ? positions.find(
          (each) => each.isForwarded === (topic === forwarded) && each.partition === partition,
        )
      : sourcePositions.find((each) => each.topic === topic && each.partition === partition);
  }

  /** Sets an input's offset in the checkpoint, and returns whether it changed. */
  #moveTo({ topic, partition }: Place, offset: number): boolean {
    const { input, forwarded } = this.context.topics;
    const position = this.#positionOf({ topic, partition });
    if (position?.offset === offset) return false;
    if (position) position.offset = offset;
    else if (topic === input || topic === forwarded)
      this.checkpoint.positions.push({ isForwarded: topic === forwarded, partition, offset });
    else this.checkpoint.sourcePositions.push({ topic, partition, offset });
    return true;
  }
}
