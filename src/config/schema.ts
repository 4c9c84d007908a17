import { z } from 'zod';
import { Calendar } from '../events/calendar.js';
import { audiencesSchema, contactSchema } from './audiences-schema.js';
import { destinationsSchema } from './destinations-schema.js';
import { filesSchema } from './files-schema.js';
import { kafkaSchema } from './kafka-schema.js';
import {
  date,
  days,
  expenseSchema,
  expression,
  preparationShape,
  segmentationSchema,
} from './segmentation-schema.js';
import { sourcesSchema } from './sources-schema.js';

function isTimeZone(name: string): boolean {
  try {
    return Boolean(new Calendar(name));
  } catch {
    return false;
  }
}

const RESERVED =
  'spend expense customer_id item_id recency_days frequency monetary items lines views favorites carts purchases duration_seconds behavior_count predicted_spend buy_probability predicted_expense expense_residual spend_low spend_high next_order recency_score frequency_score monetary_score'.split(
    ' ',
  );

const segmentationName = z
  .string()
  .regex(/^[A-Za-z][\w-]{0,63}$/, 'must be a letter, then letters, digits, "_" or "-"')
  .refine(
    (name) => !RESERVED.includes(name) && !(name in Object.prototype),
    'is taken by a model or a column',
  );

const currencyCode = z
  .string()
  .regex(/^[A-Z]{3}$/, 'must be an ISO 4217 code in capitals, such as EUR');

export const configSchema = z.strictObject({
  timeZone: z
    .string()
    .refine(isTimeZone, 'must be an IANA zone, such as Europe/London')
    .default('UTC')
    .describe(
      'The time zone of calendar days. If you change it, the totals are recomputed from the stored sales.',
    ),
  seed: z.int().default(1).describe('The random seed for fitting models.'),
  asOf: date
    .optional()
    .describe(
      'Commands on files ignore events after this day, as with --as-of. A service does not use it.',
    ),
  customers: z
    .strictObject({
      windowDays: days.optional().describe('Counts only the purchases within this number of days.'),
      ...preparationShape,
    })
    .prefault({})
    .describe('Data preparation that applies to every model of customers.'),
  promotions: z
    .array(z.strictObject({ from: date, to: date }))
    .optional()
    .describe('Date ranges in which every purchase counts as bought on promotion.'),
  segmentations: z
    .record(segmentationName, z.union([z.literal(false), segmentationSchema]))
    .default({})
    .describe(
      'Your own segmentations, and changes to the built-in ones, by name. Set one to false to switch it off.',
    ),
  expense: z
    .union([z.literal(false), expenseSchema])
    .prefault({})
    .describe('The model that predicts spend from attributes. Set it to false to switch it off.'),
  journeys: z
    .strictObject({
      idleDays: z
        .number()
        .positive()
        .max(36_500)
        .default(30)
        .describe(
          "The days without an event after which a journey closes. A journey's events may also arrive this late.",
        ),
    })
    .prefault({}),
  forecast: z
    .strictObject({
      horizonDays: z
        .int()
        .min(1)
        .max(366)
        .default(90)
        .describe('The number of days for which spend is predicted.'),
      season: z
        .array(z.number().min(0).max(1e15))
        .length(12, 'needs twelve weights, January first')
        .refine((months) => months.some((weight) => weight > 0), 'needs a weight above 0')
        .optional()
        .describe(
          "Twelve monthly weights, starting with January, such as last year's revenue by month.",
        ),
    })
    .prefault({}),
  events: z
    .strictObject({
      filter: expression
        .optional()
        .describe("A condition that an event's lines must meet to be counted."),
      rememberIdsDays: z
        .number()
        .positive()
        .max(36_500)
        .default(7)
        .describe(
          "The days after arrival for which an event id is remembered, to drop repeats. A sale's id is kept as long as the sale.",
        ),
      rememberBrowsingIdsDays: z
        .number()
        .positive()
        .max(36_500)
        .optional()
        .describe(
          'The days for which the ids of views, favorites and carts are remembered. The default is rememberIdsDays.',
        ),
    })
    .prefault({}),
  sales: z
    .strictObject({
      keepDays: z
        .int()
        .min(1)
        .max(36_500)
        .optional()
        .describe(
          'The days after which sales are reduced to daily totals. By default, all sales are kept in full.',
        ),
    })
    .prefault({}),
  currency: z
    .strictObject({
      base: currencyCode
        .optional()
        .describe(
          'The currency of all figures. The default is the first currency that a service sees. It cannot change once sales are stored in it.',
        ),
      rates: z
        .record(currencyCode, z.number().positive())
        .default({})
        .describe('The value of one unit of each other currency, in the base currency.'),
    })
    .refine(({ base, rates }) => base !== undefined || Object.keys(rates).length === 0, {
      error: 'needs currency.base',
      path: ['rates'],
    })
    .refine(({ base = '', rates }) => (rates[base] ?? 1) === 1, {
      error: 'must not give the base a rate other than 1',
      path: ['rates'],
    })
    .prefault({}),
  history: z
    .strictObject({
      idleSeconds: z
        .number()
        .positive()
        .max(86_400)
        .default(30)
        .describe(
          'Without endsHistory, a load of history ends when no historic event has changed a customer for this many seconds.',
        ),
    })
    .prefault({}),
  margin: z
    .number()
    .positive()
    .max(1, 'must be a share up to 1, such as 0.3')
    .optional()
    .describe('The share of revenue that is profit. Without it, no profit is reported.'),
  contact: contactSchema,
  destinations: destinationsSchema,
  audiences: audiencesSchema,
  sources: sourcesSchema,
  files: filesSchema,
  data: z
    .string()
    .min(1)
    .default('shoal-data')
    .describe('The data folder. Each process needs its own.'),
  workers: z
    .int()
    .min(1)
    .max(1_024)
    .optional()
    .describe(
      'The number of worker threads. The default is one per available core, or one fewer for files of less than 8 MB.',
    ),
  store: z
    .strictObject({
      cacheMegabytes: z
        .number()
        .min(1)
        .optional()
        .describe(
          "The memory limit for cached customer data, divided among all partitions of the deployment. The default is a quarter of the machine's or container's memory. One partition uses at most 1,792 MB.",
        ),
    })
    .prefault({}),
  sweep: z
    .strictObject({
      cpuShare: z
        .number()
        .min(0.01)
        .max(1)
        .default(0.5)
        .describe(
          "The share of each worker's time that the day's first sweep may use. Later sweeps get up to half as much, and all get less under load.",
        ),
      republish: z
        .enum(['daily', 'changed'])
        .default('daily')
        .describe(
          "When to publish a quiet customer's record again: every day, or only when a label or prediction has changed.",
        ),
    })
    .prefault({}),
  http: z
    .strictObject({
      host: z
        .string()
        .min(1)
        .default('127.0.0.1')
        .describe('The address to listen on. An address other than loopback requires SHOAL_TOKEN.'),
      port: z
        .int()
        .min(0)
        .max(65_535)
        .default(7420)
        .describe('The port to listen on. With 0, any free port is used.'),
      advertisedUrl: z
        .url({ protocol: /^https?$/, error: 'must be an http or https URL' })
        .refine((url) => !/[@?#]/.test(url), 'must hold no login, query or fragment')
        .optional()
        .describe(
          'On Kafka, the URL at which other instances reach this one. The default is the listening address.',
        ),
    })
    .prefault({}),
  kafka: kafkaSchema,
  log: z
    .strictObject({
      level: z
        .enum(['debug', 'info', 'warn', 'error'])
        .default('info')
        .describe('The lowest level that "shoal serve" logs.'),
      format: z
        .enum(['auto', 'json', 'text'])
        .default('auto')
        .describe('The log format. With auto, it is text on a terminal and JSON otherwise.'),
    })
    .prefault({}),
});

export type Config = z.infer<typeof configSchema>;
