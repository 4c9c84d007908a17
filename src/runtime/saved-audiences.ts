import { type SavedAudience, toSavedAudience } from '../config/saved-audience.js';
import type { Config } from '../config/schema.js';
import type { Audience } from '../models/definitions/audience.js';
import type { Settings } from '../models/definitions/settings.js';

/**
 * One thread's copy of the saved audiences. Partition 0 makes every change: see audience-editor.ts.
 * On Kafka the other partitions read the changes from the shared topic, and HTTP asks partition 0.
 */
export class SavedAudiences {
  /** The revision of the newest change that this copy has. */
  revision = 0;
  readonly #entries = new Map<string, { saved: SavedAudience; audience: Audience | undefined }>();
  #inEffect: readonly Audience[] | undefined;

  constructor(
    private readonly config: Config,
    private readonly settings: Settings,
  ) {}

  /**
   * The config's audiences, followed by the saved ones sorted by name. A config audience hides a
   * saved one with the same name. The array keeps its identity until something changes.
   */
  get inEffect(): readonly Audience[] {
    this.#inEffect ??= [
      ...this.settings.audiences,
      ...[...this.#entries.keys()]
        .filter((name) => !Object.hasOwn(this.config.audiences, name))
        .sort()
        .flatMap((name) => this.#entries.get(name)?.audience ?? []),
    ];
    return this.#inEffect;
  }

  get(name: string): SavedAudience | undefined {
    return this.#entries.get(name)?.saved;
  }

  since(revision: number): SavedAudience[] {
    return [...this.#entries.values()].flatMap(({ saved }) =>
      saved.revision > revision ? saved : [],
    );
  }

  /** Applies a change, unless this copy already has a newer revision of that audience. */
  adopt(saved: SavedAudience): void {
    const { name, revision, definition } = saved;
    if (revision <= (this.get(name)?.revision ?? 0)) return;
    const audience =
      definition && toSavedAudience({ ...saved, definition }, this.config, this.settings);
    this.#entries.set(name, { saved, audience: audience ?? undefined });
    this.revision = Math.max(this.revision, revision);
    this.#inEffect = undefined;
  }
}
