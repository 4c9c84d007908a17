import type { AudienceChange } from '../../../audiences/change.js';
import type { Verdicts } from '../../../engine/admission.js';
import type { Outputs } from '../../../engine/outputs.js';
import { recordOf, type Standing, type Transition } from '../../../engine/records.js';
import type { Event } from '../../../events/event.js';
import type { Refusal } from '../../../events/refusal.js';
import { type Compression, compressionOf } from '../../../kafka/compression.js';
import { homePartition, type Message } from '../../../kafka/message.js';
import { RecordBatches } from '../../../kafka/record-batch.js';
import type { ProduceBatch } from '../../../kafka/sender.js';
import type { GroupOffset } from '../../../kafka/writers.js';
import { CommitCounts } from '../../../metrics/commit-counts.js';
import type { Product } from '../../../products/catalog.js';
import type { RowStore } from '../../../store/row-store.js';
import { writeHeader } from '../output/encoder.js';
import {
  writeAudienceChange,
  writeCustomerRecord,
  writeTransition,
} from '../output/output-writers.js';
import { type Input, inputOfStep, toDeadLetter, toForwarded } from '../relay-messages.js';
import { CHECKPOINT_KEY, type Checkpoint, checkpointFormat } from './checkpoint.js';
import type { InputBatch } from './input-batch.js';
import { productMessage } from './shared-reader.js';
import type { TaskContext } from './task-context.js';

const OFFSETS_MS = 1_000;
/**
 * Transitions are encoded in groups of this size, because that and labelling each run faster as a
 * separate loop.
 */
const STAGE_TRANSITIONS = 128;

/** The outputs of a partition's rounds since its last commit, already encoded. */
export class Transaction implements Outputs {
  openedAt = 0;
  counts = new CommitCounts();
  readonly #records = new RecordBatches();
  readonly #transitions = new RecordBatches();
  readonly #audiences = new RecordBatches();
  readonly #deadLetters = new RecordBatches();
  readonly #shared = new RecordBatches();
  readonly #changelog = new RecordBatches();
  /** The events to forward, by destination partition. */
  readonly #forwards = new Map<number, ProduceBatch>();
  /** The offsets that have not yet been committed to the consumer group. */
  readonly #offsets = new Map<string, GroupOffset>();
  readonly #compression: Compression;
  #unwritten: Transition[] = [];
  #relayedBytes = 0;
  #hasMoved = false;
  #offsetsSentAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly context: TaskContext,
    private readonly index: number,
  ) {
    this.#compression = compressionOf(context.config.kafka);
  }

  /** Starts a new transaction, reusing the buffers. */
  open(): void {
    this.openedAt = performance.now();
    this.counts = new CommitCounts();
    this.#unwritten = [];
    this.#relayedBytes = 0;
    for (const part of [
      this.#records,
      this.#transitions,
      this.#audiences,
      this.#deadLetters,
      this.#shared,
      this.#changelog,
    ])
      part.clear();
    this.#forwards.clear();
    this.#hasMoved = false;
  }

  /** The approximate size of the outputs, excluding the changed rows. */
  get bytes(): number {
    const made = this.#records.byteLength + this.#transitions.byteLength;
    return made + this.#audiences.byteLength + this.#relayedBytes;
  }

  /** Whether there is something to commit even if no row has changed. */
  get hasNews(): boolean {
    return this.owesOffsets || this.#records.length > 0;
  }

  get owesOffsets(): boolean {
    return this.#offsets.size > 0;
  }

  /**
   * The offsets to commit to the group with this transaction. They serve only lag monitors, and
   * cost two more round trips. So while input keeps arriving, they are committed at most once per
   * `OFFSETS_MS`.
   */
  takeOffsets(): GroupOffset[] {
    const now = performance.now();
    if (!this.owesOffsets || (this.#hasMoved && now - this.#offsetsSentAt < OFFSETS_MS)) return [];
    const offsets = [...this.#offsets.values()];
    this.#offsets.clear();
    this.#offsetsSentAt = now;
    return offsets;
  }

  addInput(batch: InputBatch, verdicts: Verdicts | undefined): void {
    const { events, refused, strays, offsets, sources, arrivedAt } = batch;
    for (const { input, refusal } of refused) this.#refuse(input, refusal);
    if (verdicts) {
      for (const [event, refusal] of verdicts.refusals) this.#refuse(batch.inputOf(event), refusal);
      this.counts.addEvents(events, verdicts);
      this.counts.addArrivals(arrivedAt, events.count - verdicts.refusals.size);
      for (const event of verdicts.passedOn) {
        if (typeof event !== 'number') {
          this.passOn(event);
          continue;
        }
        const { customerId, merge } = events.event(event);
        this.#passOn({ ...batch.inputOf(event), address: { customerId, merge } });
      }
    }
    for (const { input, home } of strays) this.#forward(input, home);
    for (const [source, counts] of sources) this.counts.addMessages(source, counts);
    this.addOffsets(offsets);
    this.#hasMoved ||= offsets.length > 0;
  }

  addOffsets(offsets: readonly GroupOffset[]): void {
    for (const each of offsets) this.#offsets.set(`${each.topic}/${each.partition}`, each);
  }

  record(standing: Standing): void {
    const id = this.context.schemaIds.record;
    const out = this.#records.beginValue(standing.customerId);
    if (id === undefined) out.utf8(JSON.stringify(recordOf(standing)));
    else writeCustomerRecord(writeHeader(out, id), standing);
    this.#records.endValue(standing.customerId);
  }

  tombstone(customerId: string): void {
    this.#add(this.#records, { key: customerId, value: null });
  }

  removed(customerId: string): void {
    this.tombstone(customerId);
  }

  passOn(step: Event): void {
    this.#passOn(inputOfStep(step));
  }

  merged(previousId: string, into: string): void {
    this.#add(this.#records, { key: previousId, value: null, headers: { 'merged-into': into } });
  }

  product(product: Product): void {
    this.share(productMessage(product));
  }

  /** Adds a message for the shared topic, which every instance reads. */
  share(message: Message): void {
    this.#add(this.#shared, message);
  }

  transition(transition: Transition): void {
    if (this.#unwritten.push(transition) === STAGE_TRANSITIONS) this.#writeTransitions();
  }

  audienceChange(change: AudienceChange): void {
    const id = this.context.schemaIds.audience;
    const out = this.#audiences.beginValue(change.customerId);
    if (id === undefined) out.utf8(JSON.stringify(change));
    else writeAudienceChange(writeHeader(out, id), change);
    this.#audiences.endValue(change.customerId);
    this.counts.addAudienceChange(change);
  }

  expense(actual: number, predicted: number): void {
    this.counts.expenses.push({ actual, predicted });
  }

  /** All the transaction's batches. The checkpoint is the very last message. */
  batches(store: RowStore, checkpoint: Checkpoint): ProduceBatch[] {
    const { topics } = this.context;
    const partition = this.index;
    const rows = this.#changelog;
    this.#writeTransitions();
    store.visitChanges((rowKey, record) => rows.pushSpans(rowKey, record));
    rows.push({ key: CHECKPOINT_KEY, value: checkpointFormat.encode(CHECKPOINT_KEY, checkpoint) });
    return [
      ...this.#forwards.values(),
      { topic: topics.segments, partition, messages: this.#records },
      { topic: topics.transitions, partition, messages: this.#transitions },
      { topic: topics.audiences, partition, messages: this.#audiences },
      { topic: topics.deadLetters, partition, messages: this.#deadLetters },
      {
        topic: topics.shared,
        partition: 0,
        messages: this.#shared,
        compression: this.#compression,
      },
      { topic: topics.changelog, partition, messages: rows, compression: this.#compression },
    ];
  }

  #writeTransitions(): void {
    const id = this.context.schemaIds.transition;
    for (const transition of this.#unwritten) {
      const out = this.#transitions.beginValue(transition.customerId);
      if (id === undefined) out.utf8(JSON.stringify(transition));
      else writeTransition(writeHeader(out, id), transition);
      this.#transitions.endValue(transition.customerId);
      this.counts.addTransition(transition);
    }
    this.#unwritten = [];
  }

  #refuse(input: Input, refusal: Refusal): void {
    this.#add(this.#deadLetters, toDeadLetter(input, refusal, this.context.topics));
    this.counts.addRefusal(refusal);
  }

  #passOn(input: Input): void {
    const home = homePartition(input.address?.customerId as string, this.context.topics.partitions);
    this.#forward(input, home);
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
    this.#relayedBytes += message.value?.length ?? 0;
  }
}
