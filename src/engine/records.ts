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

/** A record with its labels as the row holds them. Only what is published as JSON needs more. */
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
  /** Whether it ends a load of history, and so stands for all that happened in it. */
  historic: boolean;
  /** Set when an id leaves its segments for having been merged into this one. */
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
 * The day as of which a customer is judged: the watermark's, or that of their own last sale if it is
 * later. A sale proves that its day has come, whatever other sales are missing.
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
    const held = customer.labels.find((label) => label.segmentation === segmentation.name);
    const assignment =
      held && assignSubject(active, subject, { id: held.id, justLeft: held.left ?? undefined });
    if (!held || !assignment) return [];
    const isCurrent = assignment.id === held.id;
    const reason = isCurrent
      ? reasonFor(segmentation, assigner, assignment, subject)
      : `About to move to ${assignment.name}, at the next sweep.`;
    return [[segmentation.name, { name: held.name, reason }]];
  });
  return Object.fromEntries(reasons);
}
