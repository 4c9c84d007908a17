import { noDelivery } from '../audiences/outbox/delivery.js';
import type { AudienceStatus } from '../audiences/summary.js';
import type { Remote } from '../base/thread.js';
import { wallNow } from '../base/wall-clock.js';
import { Deliveries } from '../destinations/deliveries.js';
import type { DestinationSecrets } from '../destinations/secrets.js';
import { statusesOf } from '../engine/audience-statuses.js';
import type { Partition } from '../engine/partition.js';
import type { Audience } from '../models/definitions/audience.js';
import { destinationsOf } from '../models/definitions/destination.js';
import { AudienceEditor } from './audience-editor.js';
import { ConditionLog } from './condition-log.js';
import { logOf, type PartitionHost } from './partition-host.js';
import type { SavedAudiences } from './saved-audiences.js';

const REPORT_EVERY_MS = 1_000;

/** What a service adds to one partition's audiences, on either runtime: saved audiences, deliveries, and metrics. */
export class PartitionAudiences {
  readonly deliveries: Deliveries;
  readonly saved: SavedAudiences;
  readonly editor: AudienceEditor;
  #configured: readonly Audience[];
  #hadAudiences = false;
  readonly #conditionLog: ConditionLog;
  #reportedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly index: number,
    private readonly partition: Partition,
    private readonly context: {
      savedAudiences: SavedAudiences;
      destinationSecrets: DestinationSecrets;
      host: Remote<PartitionHost>;
    },
    onWork: () => void,
  ) {
    const { destinationSecrets, host } = context;
    this.deliveries = new Deliveries(partition, destinationSecrets, logOf(host), onWork);
    this.saved = context.savedAudiences;
    this.editor = new AudienceEditor(partition.state.rows, this.saved);
    this.#configured = this.saved.inEffect;
    this.#conditionLog = new ConditionLog(index, partition, logOf(host));
  }

  statuses(): Record<string, AudienceStatus> {
    const { partition } = this;
    const statuses = statusesOf(partition, wallNow());
    const counted = this.deliveries.byAudience();
    for (const audience of partition.audiences.all) {
      const isSent = destinationsOf(audience, partition.settings.destinations).length > 0;
      statuses[audience.name].delivery =
        counted.get(audience.name) ?? (isSent ? noDelivery() : undefined);
    }
    return statuses;
  }

  /** Puts the saved audiences into effect, if they have changed. Call it only between commits. */
  followSaved(): void {
    const { inEffect } = this.saved;
    if (inEffect !== this.#configured) this.partition.audiences.configure(inEffect);
    this.#configured = inEffect;
  }

  /** Call this after each commit, and after each iteration that had nothing to commit. */
  onCommitted(): void {
    const { host } = this.context;
    this.editor.onCommitted();
    this.deliveries.onCommitted();
    this.#conditionLog.write();
    this.#hadAudiences ||= this.#configured.length > 0;
    if (performance.now() - this.#reportedAt < REPORT_EVERY_MS) return;
    this.#reportedAt = performance.now();
    if (this.#hadAudiences) host.onAudiences(this.index, statusesOf(this.partition, wallNow()));
    if (!this.deliveries.hasDestinations) return;
    host.onDeliveries(this.index, this.deliveries.byDestination(), this.deliveries.takeAttempts());
  }
}
