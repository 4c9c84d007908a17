import { readCounts } from '../audiences/counts-rows.js';
import type { AudienceStatus } from '../audiences/summary.js';
import { noTally } from '../audiences/tally.js';
import type { Remote } from '../base/thread.js';
import type { WebhookSecrets } from '../destinations/webhook/secrets.js';
import { Webhooks } from '../destinations/webhook/webhooks.js';
import type { Partition } from '../engine/partition.js';
import type { Settings } from '../models/definitions/settings.js';
import { ConditionLog } from './condition-log.js';
import { logOf, type PartitionHost } from './partition-host.js';

const TELL_EVERY_MS = 1_000;

/** What a service adds to one partition's audiences, on either runtime: their webhooks, and word of how they do. */
export class PartitionAudiences {
  readonly webhooks: Webhooks;
  readonly #conditionLog: ConditionLog;
  #toldAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly index: number,
    private readonly partition: Partition,
    private readonly context: {
      settings: Settings;
      webhookSecrets: WebhookSecrets;
      host: Remote<PartitionHost>;
    },
    onWork: () => void,
  ) {
    const { settings, webhookSecrets, host } = context;
    this.webhooks = new Webhooks(partition, settings, webhookSecrets, logOf(host), onWork);
    this.#conditionLog = new ConditionLog(index, partition, logOf(host));
  }

  statuses(): Record<string, AudienceStatus> {
    const counted = readCounts(this.partition.state.rows.committed);
    const statuses = this.context.settings.audiences.map((audience) => [
      audience.name,
      {
        ...(counted[audience.name] ?? { tally: noTally(), sizes: [] }),
        delivery: this.webhooks.deliveryOf(audience.name),
        waitingFor: this.partition.audiences.awaitedBy(audience),
      },
    ]);
    return Object.fromEntries(statuses);
  }

  /** After each commit, and each turn that had nothing to commit. */
  onCommitted(): void {
    const { settings, host } = this.context;
    this.webhooks.onCommitted();
    this.#conditionLog.write();
    if (settings.audiences.length === 0 || performance.now() - this.#toldAt < TELL_EVERY_MS) return;
    this.#toldAt = performance.now();
    host.onAudiences(this.index, this.statuses(), this.webhooks.takeRequests());
  }
}
