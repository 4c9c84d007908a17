import { join } from 'node:path';
import { foldSettingsOf } from '../../engine/fold-settings.js';
import type { Outbox } from '../../engine/outbox.js';
import type { Transition } from '../../engine/records.js';
import type { Refusal } from '../../events/refusal.js';
import { type Model, Models } from '../../models/model.js';
import { DataFolder } from '../../store/data-folder.js';
import type { Change, ChangeList } from '../../store/disk.js';
import { integerFormat, textFormat } from '../../store/formats.js';
import { Journal } from '../../store/journal.js';
import { LevelDisk } from '../../store/level-disk.js';
import { avroFormat, record } from '../../store/record-format.js';
import { StoredState } from '../../store/stored-state.js';
import type { DeadLetter } from '../dead-letter.js';
import type { Context } from '../service.js';

const KEPT_TRANSITIONS = 100_000;
const KEPT_DEAD_LETTERS = 10_000;
const DEAD_LETTER_BYTES = 65_536;
const DEAD_LETTER_COUNT = 'dead-letters';
const PAGE = 500;

const cacheBytesOf = ({ store }: Context['config']): number => store.cacheMegabytes * 2 ** 20;

const deadLetterFormat = avroFormat<Omit<DeadLetter, 'position'>>(
  record('DeadLetter', {
    code: 'string',
    reason: 'string',
    value: ['null', 'bytes'],
    truncated: 'boolean',
  }),
);

export interface Refused {
  value: Buffer;
  refusal: Refusal;
}

/** One LevelDB that holds what Kafka would: state, models, transitions and dead letters. */
export class EmbeddedStore {
  readonly state: StoredState;
  readonly models = new Models();
  /** The number of the last transition that is durable. */
  lastTransition: number;
  readonly #transitions: Journal<string>;
  readonly #deadLetters: Journal<Omit<DeadLetter, 'position'>>;
  #lastDeadLetter: number;

  private constructor(
    private readonly folder: DataFolder,
    private readonly disk: LevelDisk,
    { config, settings }: Context,
  ) {
    this.state = new StoredState(disk, foldSettingsOf(settings), cacheBytesOf(config));
    this.lastTransition = this.state.progress.transitions;
    this.#transitions = new Journal('t', textFormat, disk, KEPT_TRANSITIONS);
    this.#deadLetters = new Journal('d', deadLetterFormat, disk, KEPT_DEAD_LETTERS);
    const count = disk.get(DEAD_LETTER_COUNT);
    this.#lastDeadLetter = count ? integerFormat.decode(DEAD_LETTER_COUNT, count) : 0;
  }

  static async open(context: Context): Promise<EmbeddedStore> {
    const folder = await DataFolder.open(context.config.data, 'embedded');
    let disk: LevelDisk | undefined;
    try {
      disk = await LevelDisk.open(join(folder.path, 'state'), cacheBytesOf(context.config));
      const store = new EmbeddedStore(folder, disk, context);
      for (const [key, bytes] of await disk.scan({ prefix: 'm/' })) {
        store.models.adopt(JSON.parse(textFormat.decode(key, bytes)));
      }
      return store;
    } catch (error) {
      await disk?.close();
      await folder.close();
      throw error;
    }
  }

  /** The number of the last transition that has made room for a newer one. */
  get lastDroppedTransition(): number {
    return Math.max(0, this.lastTransition - KEPT_TRANSITIONS);
  }

  /** One synced batch. Returns whether there was anything to write. */
  async commit(
    { transitions, erased }: Outbox,
    refused: readonly Refused[],
    force: boolean,
  ): Promise<boolean> {
    const changes = this.state.drain(force);
    if (erased.size > 0) await this.#forget(erased, changes);
    const last = this.state.progress.transitions;
    this.#transitions.append(
      transitions.map((each) => JSON.stringify(each)),
      last,
      changes,
    );
    if (refused.length > 0) this.#addDeadLetters(refused, changes);
    if (changes.length === 0) return false;
    await this.disk.write(changes, true);
    this.lastTransition = last;
    return true;
  }

  /** A model labels nobody before it is durable. */
  async publish(models: readonly Model[]): Promise<void> {
    const changes = models.map((model): Change => {
      const key = `m/${model.name}`;
      return [key, textFormat.encode(key, JSON.stringify(model))];
    });
    if (changes.length > 0) await this.disk.write(changes, true);
    for (const model of models) this.models.adopt(model);
  }

  async readTransitions(after: number): Promise<{ number: number; transition: Transition }[]> {
    const entries = await this.#transitions.read(after, PAGE);
    return entries.map(({ number, entry }) => ({ number, transition: JSON.parse(entry) }));
  }

  async *readDeadLetters(): AsyncIterable<DeadLetter> {
    const last = this.#lastDeadLetter;
    for (let after = Math.max(0, last - KEPT_DEAD_LETTERS); after < last; after += PAGE) {
      for (const { number, entry } of await this.#deadLetters.read(after, PAGE)) {
        if (number <= Math.min(last, after + PAGE)) yield { position: String(number), ...entry };
      }
    }
  }

  async close(): Promise<void> {
    await this.disk.close();
    await this.folder.close();
  }

  /** The journals are bounded in length, not in time, so they too must let erased customers go. */
  async #forget(erased: ReadonlySet<string>, changes: ChangeList): Promise<void> {
    await this.#transitions.remove((text) => erased.has(JSON.parse(text).customerId), changes);
    const quoted = [...erased].map((id) => Buffer.from(JSON.stringify(id)));
    await this.#deadLetters.remove(
      ({ value }) => quoted.some((id) => value?.includes(id)),
      changes,
    );
  }

  #addDeadLetters(refused: readonly Refused[], changes: ChangeList): void {
    this.#lastDeadLetter += refused.length;
    const letters = refused.map(({ value, refusal: { code, reason } }) => ({
      code,
      reason,
      value: value.subarray(0, DEAD_LETTER_BYTES),
      truncated: value.length > DEAD_LETTER_BYTES,
    }));
    this.#deadLetters.append(letters, this.#lastDeadLetter, changes);
    changes.push([
      DEAD_LETTER_COUNT,
      integerFormat.encode(DEAD_LETTER_COUNT, this.#lastDeadLetter),
    ]);
  }
}
