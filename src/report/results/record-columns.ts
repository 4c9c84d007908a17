// The columns of customers.csv and journeys.csv, which a running service lists its members in too.
import type { JourneyRecord } from '../../engine/journey-record.js';
import type { Overview } from '../../engine/overview.js';
import type { CustomerRecord } from '../../engine/records.js';
import type { Segmentation } from '../../models/definitions/segmentation.js';
import type { Settings } from '../../models/definitions/settings.js';
import type { Cell } from './csv-writer.js';

export interface Columns<Row> {
  header: string[];
  cellsOf(row: Omit<Row, 'segments'>, segmentIn: (segmentation: string) => Cell): Cell[];
}

/** `rfm` and `journey` have their column even with no model, so that readers can count on them. */
export function labelColumns(
  settings: Settings,
  overview: Overview,
  kind: Segmentation['subject'],
): string[] {
  return settings.segmentations
    .filter(
      ({ name, subject }) =>
        subject === kind &&
        (name in overview.segmentations || name === 'rfm' || name === 'journey'),
    )
    .map(({ name }) => name);
}

export function customerColumns(settings: Settings, overview: Overview): Columns<CustomerRecord> {
  const labels = labelColumns(settings, overview, 'customer');
  const hasScores = Object.values(overview.segmentations).some(({ cuts }) => cuts);
  return {
    header: [
      ...['customer_id', 'recency_days', 'frequency', 'monetary', 'items', 'lines'],
      ...labels,
      ...['predicted_spend', 'buy_probability', 'predicted_expense'],
      ...['spend_low', 'spend_high', 'next_order'],
      ...(hasScores ? ['recency_score', 'frequency_score', 'monetary_score'] : []),
    ],
    cellsOf({ customerId, features, scores, predictions }, segmentIn) {
      const { recencyDays, frequency, monetary, items, lines } = features;
      const { spend, buyProbability, expense } = predictions;
      const cells: Cell[] = [customerId, recencyDays, frequency, monetary, items, lines];
      for (const label of labels) cells.push(segmentIn(label));
      cells.push(spend?.amount, buyProbability, expense, spend?.low, spend?.high, spend?.nextOrder);
      if (hasScores) cells.push(scores?.recency, scores?.frequency, scores?.monetary);
      return cells;
    },
  };
}

export function journeyColumns(settings: Settings, overview: Overview): Columns<JourneyRecord> {
  const labels = labelColumns(settings, overview, 'journey');
  return {
    header: [
      ...['customer_id', 'item_id', 'duration_seconds', 'behavior_count'],
      ...['views', 'favorites', 'carts', 'purchases'],
      ...labels,
    ],
    cellsOf({ customerId, itemId, features }, segmentIn) {
      const { durationSeconds, behaviorCount, views, favorites, carts, purchases } = features;
      return [
        ...[customerId, itemId, durationSeconds, behaviorCount, views, favorites, carts, purchases],
        ...labels.map(segmentIn),
      ];
    },
  };
}
