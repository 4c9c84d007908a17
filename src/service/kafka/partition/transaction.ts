import type { Outbox } from '../../../engine/outbox.js';
import type { Outcome, Partition } from '../../../engine/partition.js';
import { Refusal } from '../../../events/refusal.js';
import { CommitCounts } from '../../../metrics/commit-counts.js';
import type { ChangeList } from '../../../store/disk.js';
import type { Message } from '../client/message.js';
import { RecordBatches } from '../client/record-batch.js';
import type { ProduceBatch } from '../client/sender.js';
import type { GroupOffset } from '../client/writers.js';
import type { Deployment } from '../deployment.js';
import { type Input, toDeadLetter, toForwarded } from '../relay-messages.js';
import { CHECKPOINT_KEY, type Checkpoint, checkpointFormat } from './checkpoint.js';
import type { InputBatch } from './intake.js';

/** What a partition's rounds have made since its last commit, already as bytes. */
export class Transaction {
  openedAt = 0;
  counts = new CommitCounts();
  /** About how much it holds, the changed state included. */
  bytes = 0;
  readonly #records = new RecordBatches();
  readonly #transitions = new RecordBatches();
  readonly #deadLetters = new RecordBatches();
  readonly #changelog = new RecordBatches();
  readonly #forwards = new Map<number, ProduceBatch>();
  readonly #offsets = new Map<string, GroupOffset>();

  constructor(
    private readonly deployment: Deployment,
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

  addInput(haul: InputBatch, outcomes: readonly (Outcome | Refusal)[]): void {
    for (const { input, refusal } of haul.refused) this.#refuse(input, refusal);
    outcomes.forEach((outcome, i) => {
      if (outcome instanceof Refusal) this.#refuse(haul.inputs[i], outcome);
      else this.counts.addEvent(haul.events[i], outcome, haul.arrivedAt);
    });
    for (const { input, home } of haul.strays) this.#forward(input, home);
    for (const moved of haul.offsets) this.#offsets.set(`${moved.topic}/${moved.partition}`, moved);
  }

  addOutput(outbox: Outbox, partition: Partition): void {
    const { encode } = this.deployment;
    const today = partition.now(Date.now())?.day ?? 0;
    for (const key of outbox.erased) this.#add(this.#records, { key, value: null });
    for (const customer of outbox.customers.values()) {
      const value = encode.record(partition.record(customer, today));
      this.#add(this.#records, { key: customer.id, value });
    }
    for (const each of outbox.transitions)
      this.#add(this.#transitions, { key: each.customerId, value: encode.transition(each) });
    this.counts.addOutbox(outbox);
  }

  /** The checkpoint is the last message of all. */
  batches(changes: ChangeList, checkpoint: Checkpoint): ProduceBatch[] {
    const { topics } = this.deployment;
    const partition = this.index;
    const rows = this.#changelog;
    changes.forEach(([key, value]) => {
      rows.push({ key, value });
    });
    rows.push({ key: CHECKPOINT_KEY, value: checkpointFormat.encode(CHECKPOINT_KEY, checkpoint) });
    return [
      { topic: topics.segments, partition, messages: this.#records },
      { topic: topics.transitions, partition, messages: this.#transitions },
      { topic: topics.deadLetters, partition, messages: this.#deadLetters },
      { topic: topics.changelog, partition, messages: rows, isCompressed: true },
    ];
  }

  #refuse(input: Input, refusal: Refusal): void {
    this.#add(this.#deadLetters, toDeadLetter(input, refusal, this.deployment.topics));
    this.counts.addRefusal(refusal);
  }

  #forward(input: Input, partition: number): void {
    const topic = this.deployment.topics.forwarded;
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
