// The messages that pass between the partitions and the learner.

import { Fault, messageOf } from '../../base/errors.js';
import type { AttributeNews } from '../../engine/attribute-names.js';
import type { BuyerCounts } from '../../engine/buyer-counts.js';
import type { ImportTally } from '../../engine/imports.js';
import type { Report } from '../../engine/sweep-stats.js';
import { schemaType } from '../../ingest/records/schemas.js';
import type { FetchedMessage, Message } from '../../kafka/message.js';
import { Frame } from '../../math/frame.js';
import type { Fitted } from '../../models/learner.js';
import type { Model } from '../../models/model.js';
import type { Sample } from '../../models/sample.js';
import { cutPurchaseSample } from '../../products/recommendations/purchase-sample.js';
import { cutRecommendations } from '../../products/recommendations/recommendation-model.js';
import { cutSignatures } from '../../products/signatures/signature-model.js';
import { isOldSample, upgradeModel, upgradeReport } from '../../store/migrations/messages.js';
import {
  array,
  avroFormat,
  FORMAT,
  formatOf,
  record,
  refuseNewerFormat,
  textFormat,
} from '../../store/record-format.js';
import type { Headline } from '../partition-host.js';
import type { Deployment } from './deployment.js';

const FORMAT_HEADER = 'shoal-format';

const MAX_SAMPLE_BYTES = 900_000;
const MAX_PURCHASE_BYTES = 4_000_000;
const MAX_MODEL_BYTES = 2_000_000;
const BATCH_OVERHEAD = 512;
const FLOAT_BYTES = 4;

const sampleFormat = avroFormat<
  Omit<Sample, 'rows' | 'purchases'> & {
    purchases: Buffer | null;
    columns: readonly string[];
    values: number[];
  }
>(
  record('Sample', {
    partition: 'int',
    now: 'long',
    oldest: ['null', 'long'],
    load: ['null', 'int'],
    activity: record('Activity', {
      ownMoves: 'long',
      modelMoves: 'long',
      skippedDays: 'int',
      landedVersion: 'int',
    }),
    model: 'string',
    signature: 'string',
    population: 'long',
    columns: array('string'),
    values: array('float'),
  }),
  {
    schema: record('Purchases', { purchases: ['null', 'bytes'] }),
    defaults: () => ({ purchases: null }),
  },
);

const modelType = schemaType('model');

/**
 * A sample must fit in one message, so it is truncated. Any prefix of its rows is still uniform.
 */
export function sampleMessage(whole: Sample, maxBytes: number): Message {
  const { rows, ...sample } = whole;
  const key = `${sample.partition}/${sample.model}`;
  const encode = (values: number[], purchases: Buffer | null = null): Buffer =>
    sampleFormat.encode(key, { ...sample, columns: rows.columns, values, purchases });
  if (sample.purchases) {
    const most = Math.min(maxBytes, MAX_PURCHASE_BYTES) - encode([]).length - BATCH_OVERHEAD;
    return { key, value: encode([], Buffer.from(cutPurchaseSample(sample.purchases, most))) };
  }
  const room = Math.min(maxBytes, MAX_SAMPLE_BYTES) - encode([]).length - BATCH_OVERHEAD;
  const count = Math.max(0, Math.floor(room / (FLOAT_BYTES * (rows.width || 1))));
  return { key, value: encode(Array.from(rows.values.subarray(0, count * rows.width))) };
}

/**
 * A partition's status, which it publishes whenever it changes. read-progress.ts explains the
 * times.
 */
export interface Status extends Headline {
  kind: 'status';
  clock: number | null;
  readUpTo: number | null;
  completeUpTo: number | null;
  buyers: BuyerCounts;
  /** The first day that has yet to be checked for gaps in sales. */
  checkedUpTo: number | null;
}

/** A message in the topic of reports. */
export type ClusterMessage =
  | Status
  | ({ kind: 'counts' } & Report)
  | ({ kind: 'fitted' } & Fitted)
  | ({ kind: 'attributes'; partition: number } & AttributeNews)
  | { kind: 'imports'; partition: number; tallies: ImportTally[] }
  | { kind: 'currency'; partition: number; currency: string };

export function reportMessage(report: ClusterMessage): Message {
  const key = 'partition' in report ? `${report.kind}/${report.partition}` : report.kind;
  return { key, value: textFormat.encode(key, JSON.stringify(report)) };
}

type ModelEncoding = Pick<Deployment, 'encodeModel' | 'topics'>;

/**
 * Recommendations and signatures grow with a shop's products, so they are trimmed to fit one
 * message.
 */
function encodeToFit(model: Model, { encodeModel, topics }: ModelEncoding): Buffer | string {
  const { recommendations, signatures } = model;
  let value = encodeModel(model);
  if (!recommendations && !signatures) return value;
  const room = Math.min(topics.modelBytes, MAX_MODEL_BYTES) - BATCH_OVERHEAD;
  for (let share = 0.8; Buffer.byteLength(value) > room; share *= 0.8)
    value = encodeModel({
      ...model,
      recommendations: recommendations && cutRecommendations(recommendations, share),
      signatures: signatures && cutSignatures(signatures, share),
    });
  return value;
}

export function modelMessage(model: Model, encoding: ModelEncoding): Message {
  return {
    key: model.name,
    value: encodeToFit(model, encoding),
    headers: { [FORMAT_HEADER]: String(FORMAT) },
  };
}

type Keyed = FetchedMessage & { value: Buffer };

/** These topics are compacted, so only the newest message of each key counts. */
export function newestByKey(messages: readonly FetchedMessage[]): Keyed[] {
  const newest = new Map(messages.map((message) => [String(message.key), message]));
  return [...newest.values()].filter((message): message is Keyed => message.value !== null);
}

export function readSamples(messages: readonly FetchedMessage[], topic: string): Sample[] {
  return newestByKey(messages)
    .filter(({ value }) => !isOldSample(value))
    .map(({ key, value }) => {
      const { columns, values, purchases, ...sample } = sampleFormat.decode(
        String(key),
        value,
        `A message in ${topic}`,
      );
      const rows = new Frame(columns, Float64Array.from(values));
      return { ...sample, rows, ...(purchases && { purchases }) };
    });
}

export function readReport({ key, value }: Keyed, topic: string): ClusterMessage {
  const report = JSON.parse(textFormat.decode(String(key), value, `A message in ${topic}`));
  return upgradeReport(report, formatOf(value));
}

export async function readModels(
  messages: readonly FetchedMessage[],
  {
    decoder,
    topics,
  }: Pick<Deployment, 'decoder'> & { topics: Pick<Deployment['topics'], 'models'> },
): Promise<Model[]> {
  const newest = newestByKey(messages);
  const batch = await decoder.prepare(newest);
  return newest.map(({ value, headers, offset }) => {
    const where = `The model at offset ${offset} of ${topics.models}`;
    const format = Number(String(headers?.[FORMAT_HEADER] ?? FORMAT));
    refuseNewerFormat(format, where);
    try {
      const model = upgradeModel(batch.value(value) as Model, format);
      // A round trip through the schema validates the model, and fills in the defaults of new fields.
      return modelType.fromBuffer(modelType.toBuffer(model));
    } catch (error) {
      throw new Fault(
        `${where} cannot be read: ${messageOf(error)}. Start Shoal with the --registry that it was written with, or delete that topic to have the models learned again.`,
      );
    }
  });
}
