import type { Verdicts } from '../../../engine/admission.js';
import type { Outputs } from '../../../engine/outputs.js';
import type { CustomerRecord, Transition } from '../../../engine/records.js';
import type { Refusal } from '../../../events/refusal.js';
import { CommitCounts } from '../../../metrics/commit-counts.js';
import type { Change } from '../../../store/disk.js';
import type { Message } from '../client/message.js';
import { RecordBatches } from '../client/record-batch.js';
import type { ProduceBatch } from '../client/sender.js';
import type { GroupOffset } from '../client/writers.js';
import { type Input, toDeadLetter, toForwarded } from '../relay-messages.js';
import { CHECKPOINT_KEY, type Checkpoint, checkpointFormat } from './checkpoint.js';
import type { InputBatch } from './intake.js';
import type { TaskContext } from './task-context.js';

/** What a partition's rounds have made since its last commit, already as bytes. */
export class Transaction implements Outputs {
  openedAt = 0;
  counts = new CommitCounts();
  /** About how much it holds, apart from the changed rows. */
  bytes = 0;
  readonly #records = new RecordBatches();
  readonly #transitions = new RecordBatches();
  readonly #deadLetters = new RecordBatches();
  readonly #changelog = new RecordBatches();
  readonly #forwards = new Map<number, ProduceBatch>();
  readonly #offsets = new Map<string, GroupOffset>();

  constructor(
    private readonly context: TaskContext,
    private readonly index: number,
  ) {}

  /** Starts afresh, in the same memory. */
  open(): void {
    this.openedAt = performance.now();
    this.counts = new CommitCounts();
    this.bytes = 0;
    for (const part of [this.#records, this.#transitions, this.#deadLetters, this.#changelog])
      part.clear();
    this.#forwards.clear();
    this.#offsets.clear();
  }

  /** Whether there is something to commit even if no row has changed. */
  get hasNews(): boolean {
    return this.#offsets.size > 0 || this.#records.length > 0;
  }

  get offsets(): GroupOffset[] {
    return [...this.#offsets.values()];
  }

  /** Events of other partitions' customers. They are sent before the transaction, not in it. */
  get forwards(): ProduceBatch[] {
    return [...this.#forwards.values()];
  }

  addInput(
    { events, inputs, refused, strays, offsets, arrivedAt }: InputBatch,
    verdicts: Verdicts | undefined,
  ): void {
    for (const { input, refusal } of refused) this.#refuse(input, refusal);
    if (verdicts) {
      for (const [event, refusal] of verdicts.refusals) this.#refuse(inputs[event], refusal);
      this.counts.addEvents(events, verdicts);
      this.counts.addArrivals(arrivedAt, events.count - verdicts.refusals.size);
    }
    for (const { input, home } of strays) this.#forward(input, home);
    for (const moved of offsets) this.#offsets.set(`${moved.topic}/${moved.partition}`, moved);
  }

  record(record: CustomerRecord): void {
    this.#add(this.#records, { key: record.customerId, value: this.context.encode.record(record) });
  }

  tombstone(customerId: string): void {
    this.#add(this.#records, { key: customerId, value: null });
  }

  transition(transition: Transition): void {
    this.#add(this.#transitions, {
      key: transition.customerId,
      value: this.context.encode.transition(transition),
    });
    this.counts.addTransition(transition);
  }

  expense(actual: number, predicted: number): void {
    this.counts.expenses.push({ actual, predicted });
  }

  /** The checkpoint is the last message of all. */
  batches(changes: Iterable<Change>, checkpoint: Checkpoint): ProduceBatch[] {
    const { topics } = this.context;
    const partition = this.index;
    const rows = this.#changelog;
    for (const [key, value] of changes) rows.push({ key, value });
    rows.push({ key: CHECKPOINT_KEY, value: checkpointFormat.encode(CHECKPOINT_KEY, checkpoint) });
    return [
      { topic: topics.segments, partition, messages: this.#records },
      { topic: topics.transitions, partition, messages: this.#transitions },
      { topic: topics.deadLetters, partition, messages: this.#deadLetters },
      { topic: topics.changelog, partition, messages: rows, isCompressed: true },
    ];
  }

  #refuse(input: Input, refusal: Refusal): void {
    this.#add(this.#deadLetters, toDeadLetter(input, refusal, this.context.topics));
    this.counts.addRefusal(refusal);
  }

  #forward(input: Input, partition: number): void {
    const topic = this.context.topics.forwarded;
    const batch = this.#forwards.get(partition) ?? {
      topic,
      partition,
      messages: new RecordBatches(),
    };
    this.#forwards.set(partition, batch);
    this.#add(batch.messages, toForwarded(input));
    this.counts.forwarded++;
  }

  #add(messages: ProduceBatch['messages'], message: Message): void {
    messages.push(message);
    this.bytes += message.value?.length ?? 0;
  }
}
