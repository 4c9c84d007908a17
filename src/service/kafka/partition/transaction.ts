import type { AudienceChange } from '../../../audiences/membership.js';
import { ByteWriter } from '../../../base/byte-writer.js';
import type { Verdicts } from '../../../engine/admission.js';
import type { Outputs } from '../../../engine/outputs.js';
import { recordOf, type Standing, type Transition } from '../../../engine/records.js';
import type { Event } from '../../../events/event.js';
import type { Refusal } from '../../../events/refusal.js';
import { CommitCounts } from '../../../metrics/commit-counts.js';
import type { RowStore } from '../../../store/row-store.js';
import { type Compression, compressionOf } from '../client/compression.js';
import { homePartition, type Message } from '../client/message.js';
import { RecordBatches } from '../client/record-batch.js';
import type { ProduceBatch } from '../client/sender.js';
import type { GroupOffset } from '../client/writers.js';
import { type Input, inputOfStep, toDeadLetter, toForwarded } from '../relay-messages.js';
import { beginAvro } from '../serde/encoder.js';
import {
  writeAudienceChange,
  writeCustomerRecord,
  writeTransition,
} from '../serde/output-writers.js';
import { CHECKPOINT_KEY, type Checkpoint, checkpointFormat } from './checkpoint.js';
import type { InputBatch } from './input-batch.js';
import type { TaskContext } from './task-context.js';

const OFFSETS_MS = 1_000;

const [key, value] = [new ByteWriter(), new ByteWriter()];

/** What a partition's rounds have made since its last commit, already as bytes. */
export class Transaction implements Outputs {
  openedAt = 0;
  counts = new CommitCounts();
  /** About how much it holds, apart from the changed rows. */
  bytes = 0;
  readonly #records = new RecordBatches();
  readonly #transitions = new RecordBatches();
  readonly #audiences = new RecordBatches();
  readonly #deadLetters = new RecordBatches();
  readonly #changelog = new RecordBatches();
  readonly #forwards = new Map<number, ProduceBatch>();
  /** What goes where depends on state or on a mapping here, so unlike the forwards these are in the transaction. */
  readonly #passedOn = new Map<number, ProduceBatch>();
  /** Those that the group has not been told. */
  readonly #offsets = new Map<string, GroupOffset>();
  readonly #compression: Compression;
  #hasMoved = false;
  #toldAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly context: TaskContext,
    private readonly index: number,
  ) {
    this.#compression = compressionOf(context.config.kafka);
  }

  /** Starts afresh, in the same memory. */
  open(): void {
    this.openedAt = performance.now();
    this.counts = new CommitCounts();
    this.bytes = 0;
    for (const part of [
      this.#records,
      this.#transitions,
      this.#audiences,
      this.#deadLetters,
      this.#changelog,
    ])
      part.clear();
    this.#forwards.clear();
    this.#passedOn.clear();
    this.#hasMoved = false;
  }

  /** Whether there is something to commit even if no row has changed. */
  get hasNews(): boolean {
    return this.owesOffsets || this.#records.length > 0;
  }

  get owesOffsets(): boolean {
    return this.#offsets.size > 0;
  }

  /**
   * The group's offsets are for lag monitors, since the checkpoint is the truth, and they cost two
   * more exchanges. So while input keeps coming, few commits take them.
   */
  takeOffsets(): GroupOffset[] {
    const now = performance.now();
    if (!this.owesOffsets || (this.#hasMoved && now - this.#toldAt < OFFSETS_MS)) return [];
    const offsets = [...this.#offsets.values()];
    this.#offsets.clear();
    this.#toldAt = now;
    return offsets;
  }

  /** Events of other partitions' customers. They are sent before the transaction, not in it. */
  get forwards(): ProduceBatch[] {
    return [...this.#forwards.values()];
  }

  addInput(
    { events, inputs, refused, strays, offsets, sources, arrivedAt }: InputBatch,
    verdicts: Verdicts | undefined,
  ): void {
    for (const { input, refusal } of refused) this.#refuse(input, refusal);
    if (verdicts) {
      for (const [event, refusal] of verdicts.refusals) this.#refuse(inputs[event], refusal);
      this.counts.addEvents(events, verdicts);
      this.counts.addArrivals(arrivedAt, events.count - verdicts.refusals.size);
      for (const event of verdicts.passedOn) {
        if (typeof event !== 'number') {
          this.#passOn(inputOfStep(event));
          continue;
        }
        const { customerId, merge } = events.event(event);
        this.#passOn({ ...inputs[event], address: { customerId, merge } });
      }
    }
    for (const { input, home } of strays)
      this.#forward(input.topic === undefined ? this.#forwards : this.#passedOn, input, home);
    for (const [source, counts] of sources) this.counts.addMessages(source, counts);
    this.addOffsets(offsets);
    this.#hasMoved ||= offsets.length > 0;
  }

  addSteps(steps: readonly Event[]): void {
    for (const step of steps) this.#passOn(inputOfStep(step));
  }

  addOffsets(offsets: readonly GroupOffset[]): void {
    for (const each of offsets) this.#offsets.set(`${each.topic}/${each.partition}`, each);
  }

  record(standing: Standing): void {
    const id = this.context.schemaIds.record;
    if (id === undefined) value.begin(0).utf8(JSON.stringify(recordOf(standing)));
    else writeCustomerRecord(beginAvro(value, id), standing);
    this.#addValue(this.#records, standing.customerId);
  }

  tombstone(customerId: string): void {
    this.#add(this.#records, { key: customerId, value: null });
  }

  merged(previousId: string, into: string): void {
    this.#add(this.#records, { key: previousId, value: null, headers: { 'merged-into': into } });
  }

  transition(transition: Transition): void {
    const id = this.context.schemaIds.transition;
    if (id === undefined) value.begin(0).utf8(JSON.stringify(transition));
    else writeTransition(beginAvro(value, id), transition);
    this.#addValue(this.#transitions, transition.customerId);
    this.counts.addTransition(transition);
  }

  audienceChange(change: AudienceChange): void {
    const id = this.context.schemaIds.audience;
    if (id === undefined) value.begin(0).utf8(JSON.stringify(change));
    else writeAudienceChange(beginAvro(value, id), change);
    this.#addValue(this.#audiences, change.customerId);
    this.counts.addAudienceChange(change);
  }

  expense(actual: number, predicted: number): void {
    this.counts.expenses.push({ actual, predicted });
  }

  /** The checkpoint is the last message of all. */
  batches(store: RowStore, checkpoint: Checkpoint): ProduceBatch[] {
    const { topics } = this.context;
    const partition = this.index;
    const rows = this.#changelog;
    store.visitChanges((rowKey, record) => rows.pushSpans(rowKey, record));
    rows.push({ key: CHECKPOINT_KEY, value: checkpointFormat.encode(CHECKPOINT_KEY, checkpoint) });
    return [
      ...this.#passedOn.values(),
      { topic: topics.segments, partition, messages: this.#records },
      { topic: topics.transitions, partition, messages: this.#transitions },
      ...(topics.audiences
        ? [{ topic: topics.audiences, partition, messages: this.#audiences }]
        : []),
      { topic: topics.deadLetters, partition, messages: this.#deadLetters },
      { topic: topics.changelog, partition, messages: rows, compression: this.#compression },
    ];
  }

  #refuse(input: Input, refusal: Refusal): void {
    this.#add(this.#deadLetters, toDeadLetter(input, refusal, this.context.topics));
    this.counts.addRefusal(refusal);
  }

  #passOn(input: Input): void {
    const home = homePartition(input.address?.customerId as string, this.context.topics.partitions);
    this.#forward(this.#passedOn, input, home);
  }

  #forward(batches: Map<number, ProduceBatch>, input: Input, partition: number): void {
    const topic = this.context.topics.forwarded;
    const batch = batches.get(partition) ?? {
      topic,
      partition,
      messages: new RecordBatches(),
    };
    batches.set(partition, batch);
    this.#add(batch.messages, toForwarded(input));
    this.counts.forwarded++;
  }

  #addValue(messages: RecordBatches, customerId: string): void {
    key.begin(0).utf8(customerId);
    messages.pushSpans(key, value);
    this.bytes += value.length;
  }

  #add(messages: ProduceBatch['messages'], message: Message): void {
    messages.push(message);
    this.bytes += message.value?.length ?? 0;
  }
}
