import type { Customer } from '../customers/customer.js';
import { type Features, featuresOf } from '../customers/features.js';
import type { Label } from '../customers/label.js';
import { lastBuyingDayOf } from '../customers/ledger.js';
import { formatDay, formatTime } from '../events/calendar.js';
import { type Predictions, predictionsOf } from '../forecast/predictions.js';
import type { Settings } from '../models/definitions/settings.js';
import { CustomerSubject, type Subject } from '../models/definitions/subject.js';
import type { Models } from '../models/model.js';
import { assignSubject, scoreSubject } from '../segments/assign-subject.js';
import { reasonFor } from '../segments/reasons.js';
import type { Scores } from '../segments/scores.js';
import type { Moment } from './stream-clock.js';

export interface CustomerRecord {
  customerId: string;
  /** The calendar day that recency and predictions count from. Empty until an event has had a date. */
  asOf: string;
  features: Features;
  scores: Scores | null;
  segments: Record<string, { id: number; name: string; since: string; modelVersion: number }>;
  predictions: Predictions;
}

/** A customer record with its labels in stored form. Only JSON output needs them converted. */
export interface Standing extends Omit<CustomerRecord, 'segments'> {
  labels: readonly Label[];
}

export type Cause = 'event' | 'time' | 'model';

export interface Transition {
  id: string;
  customerId: string;
  /** Set for a journey's transition. */
  itemId?: string;
  segmentation: string;
  from: string | null;
  /** Null when the subject is no longer in any of its segments. */
  to: string | null;
  cause: Cause;
  time: string;
  modelVersion: number;
  /**
   * Whether the transition ends a load of history, and so summarizes all changes during the load.
   */
  historic: boolean;
  /** Set when an id leaves its segments because of a merge: the id that it was merged into. */
  mergedInto?: string;
}

/** Why a customer is in each of their segments. */
export type Reasons = Record<string, { name: string; reason: string }>;

function scoresFor(subject: Subject, models: Models, settings: Settings): Scores | null {
  const all = models.active(settings.segmentations);
  for (let i = 0; i < all.length; i++)
    if (all[i].segmentation.method === 'scores') return scoreSubject(all[i], subject);
  return null;
}

/** Labels as they are published. */
export function segmentsOf(labels: readonly Label[]): CustomerRecord['segments'] {
  const segments: CustomerRecord['segments'] = {};
  for (const { segmentation, id, name, since, modelVersion } of labels) {
    segments[segmentation] = { id, name, since: formatTime(since), modelVersion };
  }
  return segments;
}

export function subjectOf(customer: Customer, today: number, settings: Settings): CustomerSubject {
  const { windowDays, promotions } = settings;
  return new CustomerSubject(customer, { today, windowDays, promotions });
}

/**
 * The day as of which a customer is evaluated: the watermark's day, or that of their own last sale
 * if it is later. A sale proves that its day has begun, even if other sales are missing.
 */
export function dayFor(customer: Customer, now: Moment, { calendar }: Settings): number {
  const lastSale = now.watermark < now.time ? lastBuyingDayOf(customer) : undefined;
  if (lastSale === undefined || lastSale <= now.day) return now.day;
  return Math.min(lastSale, calendar.dayOf(now.time));
}

export function standingOf(
  customer: Customer,
  { day, isDated }: Pick<Moment, 'day' | 'isDated'>,
  models: Models,
  settings: Settings,
  subject = subjectOf(customer, day, settings),
): Standing {
  return {
    customerId: customer.id,
    asOf: isDated ? formatDay(subject.today) : '',
    features: featuresOf(subject.totals()),
    scores: scoresFor(subject, models, settings),
    labels: customer.labels,
    predictions: predictionsOf(customer, subject, models, settings),
  };
}

export function recordOf(standing: Standing): CustomerRecord {
  const { customerId, asOf, features, scores, labels, predictions } = standing;
  return { customerId, asOf, features, scores, segments: segmentsOf(labels), predictions };
}

export function reasonsOf(
  customer: Customer,
  today: number,
  models: Models,
  settings: Settings,
): Reasons {
  const subject = subjectOf(customer, today, settings);
  const reasons = models.active(settings.segmentations).flatMap((active) => {
    const { segmentation, assigner } = active;
    const stored = customer.labels.find((label) => label.segmentation === segmentation.name);
    const assignment =
      stored &&
      assignSubject(active, subject, { id: stored.id, justLeft: stored.left ?? undefined });
    if (!stored || !assignment) return [];
    const isCurrent = assignment.id === stored.id;
    const reason = isCurrent
      ? reasonFor(segmentation, assigner, assignment, subject)
      : `About to move to ${assignment.name}, at the next sweep.`;
    return [[segmentation.name, { name: stored.name, reason }]];
  });
  return Object.fromEntries(reasons);
}
