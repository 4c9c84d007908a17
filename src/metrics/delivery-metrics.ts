import type { Counter, Gauge } from 'prom-client';
import {
  type Attempts,
  type DestinationStatus,
  sumStatuses,
} from '../audiences/outbox/delivery.js';
import { audienceOfWebhook } from '../models/definitions/destination.js';
import type { Instruments } from './instruments.js';

type Gauges = Partial<Record<Exclude<keyof DestinationStatus, 'failure'>, Gauge>>;

interface Family {
  attempts: Counter;
  gauges: Gauges;
}

function gaugesOf(make: Instruments, prefix: string, label: string): Gauges {
  const gauge = (name: string, help: string): Gauge =>
    make.gauge(`${prefix}_${name}`, help, [label]);
  return {
    waiting: gauge('waiting_customers', `Customers whose changes wait for a ${prefix}`),
    givenUp: gauge('given_up_customers', 'Customers whose messages failed and wait for a resend'),
    oldestSeconds: gauge(
      'oldest_wait_seconds',
      'How long the oldest message has waited. Take the maximum over instances',
    ),
  };
}

/**
 * These cover only this instance's partitions, so they can be summed over instances. An audience's
 * own webhook is reported under `shoal_webhook_`, and the config's destinations under
 * `shoal_destination_`.
 */
export class DeliveryMetrics {
  readonly #webhooks: Family;
  readonly #named: Family;

  constructor(make: Instruments) {
    this.#webhooks = {
      attempts: make.counter(
        'webhook_requests',
        "Requests to an audience's own webhook. The outcome is delivered or failed",
        ['audience', 'outcome'],
      ),
      gauges: gaugesOf(make, 'webhook', 'audience'),
    };
    const label = 'destination';
    this.#named = {
      attempts: make.counter(
        'destination_messages',
        'Attempts to deliver an entry, exit or profile. The outcome is delivered or failed',
        [label, 'outcome'],
      ),
      gauges: {
        ...gaugesOf(make, 'destination', label),
        unidentified: make.gauge(
          'destination_unidentified_customers',
          'Customers whom a destination cannot identify',
          [label],
        ),
        isLoginRefused: make.gauge(
          'destination_login_refused',
          '1 while a destination rejects its key',
          [label],
        ),
      },
    };
  }

  countAttempts(all: Record<string, Attempts>): void {
    for (const [destination, attempts] of Object.entries(all)) {
      const [family, label] = this.#familyOf(destination);
      for (const [outcome, count] of Object.entries(attempts))
        family.attempts.labels(label, outcome).inc(count);
    }
  }

  update(partitions: readonly Record<string, DestinationStatus>[]): void {
    for (const { gauges } of [this.#webhooks, this.#named])
      for (const gauge of Object.values(gauges)) gauge.reset();
    for (const destination of new Set(partitions.flatMap(Object.keys))) {
      const status = sumStatuses(partitions.flatMap((each) => each[destination] ?? []));
      const [{ gauges }, label] = this.#familyOf(destination);
      for (const [field, gauge] of Object.entries(gauges))
        gauge.labels(label).set(Number(status[field as keyof Gauges]));
    }
  }

  #familyOf(destination: string): [Family, label: string] {
    const audience = audienceOfWebhook(destination);
    return audience ? [this.#webhooks, audience] : [this.#named, destination];
  }
}
