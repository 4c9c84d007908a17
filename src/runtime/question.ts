// The queries that a partition answers. They are plain data, so they can be sent to another
// instance.

import { z } from 'zod';
import type { DestinationStatus, Undelivered } from '../audiences/outbox/delivery.js';
import type { AudienceStatus } from '../audiences/summary.js';
import { definitionSchema, type SavedAudience } from '../config/saved-audience.js';
import type { Customer } from '../customers/customer.js';
import type { Journey } from '../customers/journeys/journey.js';
import type { CustomerAudiences, HeldOffer } from '../engine/customer-audiences.js';
import type { CustomerData, CustomerProfile } from '../engine/customer-data.js';
import type { ImportTally } from '../engine/imports.js';
import type { JourneyRecord } from '../engine/journey-record.js';
import type { CustomerRecord, Reasons } from '../engine/records.js';
import type { SalesPage } from '../engine/sales-list.js';
import type { UndoCounts } from '../engine/undo.js';
import type { Recommendations } from '../products/recommendations/recommender.js';
import type { Edited } from './audience-editor.js';
import type { PreviewPart } from './audience-preview.js';
import type { IdSearch } from './id-search.js';
import type { VocabularyPart } from './vocabulary.js';

const limit = z.int().min(1);
const selection = { audience: z.string().optional(), destination: z.string().optional() };

export const questionSchema = z.discriminatedUnion('about', [
  z.object({ about: z.literal('customer'), id: z.string() }),
  z.object({ about: z.literal('sales'), id: z.string(), cursor: z.string().optional(), limit }),
  z.object({ about: z.literal('recommendations'), id: z.string(), limit }),
  z.object({ about: z.literal('profile'), id: z.string() }),
  z.object({ about: z.literal('memberships'), id: z.string() }),
  z.object({ about: z.literal('offers'), id: z.string() }),
  z.object({ about: z.literal('search'), prefix: z.string(), limit }),
  z.object({ about: z.literal('data'), id: z.string() }),
  z.object({ about: z.literal('imports'), origin: z.string().optional() }),
  z.object({
    about: z.literal('undo'),
    id: z.string(),
    origins: z.array(z.string()),
    from: z.number(),
    to: z.number(),
    isDryRun: z.boolean(),
  }),
  z.object({ about: z.literal('sample'), limit }),
  z.object({ about: z.literal('vocabulary'), limit }),
  /** For the learner, which runs beside partition 0. */
  z.object({ about: z.literal('adopt'), segmentation: z.string(), id: z.int().optional() }),
  z.object({
    about: z.literal('members'),
    subject: z.enum(['customer', 'journey']),
    /** With no audience, segment or move, everyone is listed. */
    audience: z.string().optional(),
    segment: z.object({ segmentation: z.string(), name: z.string() }).optional(),
    /**
     * Selects the customers who were in segment `from` `days` days ago, and are in `to` now. An
     * absent name means "in no segment".
     */
    move: z
      .object({
        segmentation: z.string(),
        from: z.string().optional(),
        to: z.string().optional(),
        days: limit,
      })
      .optional(),
    after: z.string().optional(),
    limit,
  }),
  z.object({ about: z.literal('closure'), lastDay: z.int() }),
  z.object({ about: z.literal('audiences') }),
  /** These two are for partition 0. The first asks for the changes after a revision. */
  z.object({ about: z.literal('savedAudiences'), revision: z.int() }),
  z.object({
    about: z.literal('editAudience'),
    edit: z.object({
      name: z.string(),
      definition: definitionSchema.nullable(),
      expected: z.union([z.int(), z.literal('any')]).optional(),
    }),
  }),
  z.object({
    about: z.literal('preview'),
    draft: z.object({
      name: z.string(),
      when: z.string(),
      holdout: z.number(),
      cooldownDays: z.number(),
      measureDays: z.number(),
      offers: z.int(),
    }),
    limit,
  }),
  z.object({ about: z.literal('undelivered'), ...selection, after: z.string(), limit }),
  z.object({ about: z.literal('resend'), ...selection }),
  z.object({ about: z.literal('destinations') }),
  /** Pauses commits for this long, for a backup. 0 ends a pause. */
  z.object({ about: z.literal('pause'), ms: z.int().min(0) }),
]);

export type Question = z.infer<typeof questionSchema>;
export type AdoptQuestion = Extract<Question, { about: 'adopt' }>;
export type StoreQuestion = Exclude<Question, AdoptQuestion>;
/** The queries that a partition answers without involving its commit loop. */
export type StateQuestion = Exclude<StoreQuestion, { about: 'pause' }>;
export type MembersQuestion = Extract<Question, { about: 'members' }>;

export type PersonQuestion = Extract<
  Question,
  {
    about: 'customer' | 'sales' | 'recommendations' | 'profile' | 'data' | 'memberships' | 'offers';
  }
>;

/** The answer for an id that is an alias, or is unknown. */
export type Elsewhere = { mergedInto: string } | null;

export interface Found {
  record: CustomerRecord;
  reasons: Reasons;
}

/** A member of an audience comes with their offer. */
export type Member = (CustomerRecord & Partial<Omit<HeldOffer, 'audience'>>) | JourneyRecord;

/** The first rows of a table, and whether they are all of it. */
export interface Head<Value> {
  rows: Value[];
  isWhole: boolean;
}

export interface Adoption {
  segmentation: string;
  /** The id of the proposal. */
  proposal: number;
  moved: number;
  modelVersion: number;
}

export type Adopted = Adoption | { refusal: string };

interface Answers {
  adopt: Adopted;
  customer: Found | Elsewhere;
  sales: SalesPage | Elsewhere;
  recommendations: Recommendations | Elsewhere;
  profile: CustomerProfile | Elsewhere;
  memberships: CustomerAudiences | Elsewhere;
  offers: { offers: HeldOffer[] } | Elsewhere;
  search: IdSearch;
  vocabulary: VocabularyPart;
  data: CustomerData | Elsewhere;
  imports: ImportTally[];
  /** `counts` is undefined until the undo has ended. */
  undo: { counts: UndoCounts | undefined };
  sample: { customers: Head<Customer>; journeys: Head<Journey> };
  /** `next` is null after the partition's last row. */
  members: { members: Member[]; next: string | null };
  audiences: Record<string, AudienceStatus>;
  savedAudiences: SavedAudience[];
  editAudience: Edited;
  preview: PreviewPart;
  undelivered: Undelivered[];
  resend: number;
  destinations: Record<string, DestinationStatus>;
  closure: true;
  pause: true;
}

export type Answer<Asked extends Question> = Answers[Asked['about']];

/** All the partitions of a deployment, on whichever instances they run. */
export interface Partitions {
  count: number;
  /** The partition of a customer id. */
  homeOf(id: string): number;
  ask<Asked extends Question>(partition: number, question: Asked): Promise<Answer<Asked>>;
}

export const askAll = <Asked extends Question>(
  partitions: Partitions,
  question: Asked,
): Promise<Answer<Asked>[]> =>
  Promise.all(Array.from({ length: partitions.count }, (_, i) => partitions.ask(i, question)));
