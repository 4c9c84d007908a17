import { Counter, type Registry } from 'prom-client';
import type { CommitCounts } from './commit-counts.js';

/** The expense model's error on each true value, measured before the model has learned from it. */
export class ExpenseMetrics {
  readonly #sums: { counter: Counter; termOf(actual: number, predicted: number): number }[];

  constructor(registry: Registry) {
    const sum = (
      name: string,
      help: string,
      termOf: (actual: number, predicted: number) => number,
    ) => ({
      counter: new Counter({ name: `shoal_expense_${name}_total`, help, registers: [registry] }),
      termOf,
    });
    this.#sums = [
      sum('measured', 'Actual expenses that were compared with a prediction', () => 1),
      sum(
        'squared_error',
        'Sum of the squared errors of predicted expenses',
        (actual, predicted) => (actual - predicted) ** 2,
      ),
      sum('actual', 'Sum of the actual expenses', (actual) => actual),
      sum('squared_actual', 'Sum of the squared actual expenses', (actual) => actual ** 2),
    ];
  }

  count(measured: CommitCounts['expenses']): void {
    if (measured.length === 0) return;
    for (const { counter, termOf } of this.#sums) {
      counter.inc(
        measured.reduce((sum, { actual, predicted }) => sum + termOf(actual, predicted), 0),
      );
    }
  }
}
