import type { Log } from '../base/log.js';
import { describeMismatches } from '../engine/mismatch-counter.js';
import type { Partition } from '../engine/partition.js';
import { type Need, needsOfConfig } from '../models/definitions/conditions.js';
import { type UnknownName, unknownAttributes } from '../models/definitions/unknown-names.js';

/** A changed count is logged at most this often, unless it has doubled. */
const REPEAT_MS = 600_000;

/** Logs what the config's conditions are waiting for, and the values that they cannot compare. */
export class ConditionLog {
  /** The attributes that filters and rules need. Audiences are tracked separately. */
  readonly #needs: Need[];
  /** For each audience or setting, the names that it was last logged as waiting for. */
  readonly #waiting = new Map<string, string>();
  readonly #mismatches = new Map<string, { count: number; at: number }>();
  #namesRevision = -1;

  constructor(
    private readonly index: number,
    private readonly partition: Partition,
    private readonly log: Log,
  ) {
    this.#needs = needsOfConfig(partition.settings).filter(
      ({ setting }) => !setting.startsWith('audiences.'),
    );
  }

  /** Writes what has changed since the last call. */
  write(): void {
    // All partitions wait for the same names, so one logs them for all.
    if (this.index === 0) this.#writeWaits();
    for (const [setting, { count }] of Object.entries(this.partition.audiences.mismatches)) {
      const logged = this.#mismatches.get(setting);
      if (
        logged &&
        count < 2 * logged.count &&
        (count === logged.count || performance.now() - logged.at < REPEAT_MS)
      )
        continue;
      this.#mismatches.set(setting, { count, at: performance.now() });
      this.log.warn(
        { partition: this.index, setting, count },
        `${setting}: ${describeMismatches(count)}`,
      );
    }
  }

  #writeWaits(): void {
    const { audiences } = this.partition;
    for (const audience of audiences.all)
      this.#writeWait(
        `The audience ${audience.name}`,
        'is waiting, and takes nobody in',
        audiences.awaitedBy(audience),
      );
    const { known, revision } = audiences.attributeNames;
    if (revision === this.#namesRevision) return;
    this.#namesRevision = revision;
    for (const need of this.#needs)
      this.#writeWait(need.setting, 'is waiting for data', unknownAttributes(need, known));
  }

  #writeWait(subject: string, state: string, awaited: readonly UnknownName[]): void {
    const waitingFor = awaited.map(({ name }) => name);
    if (waitingFor.join() === (this.#waiting.get(subject) ?? '')) return;
    this.#waiting.set(subject, waitingFor.join());
    if (awaited.length === 0) this.log.info({}, `${subject} is no longer waiting`);
    else
      this.log.warn(
        { waitingFor },
        `${subject} ${state}: ${awaited.map(({ message }) => message).join(' ')}`,
      );
  }
}
