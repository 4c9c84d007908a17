import { Gauge, type Registry } from 'prom-client';
import { MS_PER_DAY } from '../events/calendar.js';
import { METHODS } from '../forecast/accuracy.js';
import type { Scores } from '../forecast/scores.js';
import { type Model, SPEND } from '../models/model.js';

const SCORES: [score: keyof Scores, name: string, help: string][] = [
  ['rmse', 'rmse', 'Root mean squared error of matured spend forecasts'],
  ['bias', 'bias_ratio', 'Relative error of the forecast total'],
  ['topTenthShare', 'top_tenth_ratio', 'Share of spend from the tenth with the highest forecasts'],
  ['auc', 'auc', 'Area under the ROC curve of the buy probability'],
  [
    'calibrationError',
    'calibration_error',
    'Mean gap between the buy probability and the share who bought',
  ],
  ['coverage', 'coverage_ratio', 'Share of buyers who spent from low to high'],
  ['aboveHigh', 'above_high_ratio', 'Of buyers with a high above 0, the share who spent more'],
  [
    'nextOrderError',
    'next_order_error_seconds',
    'Mean absolute error of the date of the next order',
  ],
];

/**
 * The errors of forecasts whose period has ended. Every instance reports the same values, for the
 * whole deployment.
 */
export class SpendMetrics {
  readonly #scores: [keyof Scores, Gauge][];
  readonly #customers: Gauge;
  readonly #maturedAt: Gauge;

  constructor(registry: Registry) {
    const gauge = (name: string, help: string): Gauge =>
      new Gauge({
        name: `shoal_spend_${name}`,
        help,
        labelNames: ['method'],
        registers: [registry],
      });
    this.#scores = SCORES.map(([score, name, help]) => [score, gauge(name, help)]);
    this.#customers = gauge('scored_customers', 'Sampled buyers whose forecasts were scored');
    this.#maturedAt = gauge(
      'matured_timestamp_seconds',
      'The last day of the period that was scored',
    );
  }

  /** An unknown value has no series, so that it cannot be mistaken for 0. */
  update(models: readonly Model[]): void {
    for (const [, gauge] of this.#scores) gauge.reset();
    this.#customers.reset();
    this.#maturedAt.reset();
    const accuracy = models.find(({ name }) => name === SPEND)?.spend?.accuracy;
    if (!accuracy) return;
    this.#customers.labels('shoal').set(accuracy.customers);
    this.#maturedAt.labels('shoal').set((accuracy.day * MS_PER_DAY) / 1000);
    for (const method of METHODS) {
      for (const [score, gauge] of this.#scores) {
        const value = accuracy[method][score];
        const unit = score === 'nextOrderError' ? MS_PER_DAY / 1000 : 1;
        if (value !== null) gauge.labels(method).set(unit * value);
      }
    }
  }
}
