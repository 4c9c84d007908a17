// The schemas of the answers about sales and imports. `satisfies` checks each against the engine's own type.
import { z } from 'zod';
import { SALE_TYPES } from '../customers/sales/sale.js';
import type { CustomerData } from '../engine/customer-data.js';
import type { ImportSummary, UndoResult } from '../engine/import-summary.js';
import type { JourneyRecord } from '../engine/journey-record.js';
import type { CustomerRecord } from '../engine/records.js';
import { ROW_FATES, type RowCounts } from '../engine/row-counts.js';
import type { SalesPage } from '../engine/sales-list.js';

const count = z.int().min(0);
const instant = z.string().meta({ format: 'date-time' });
const values = z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]));

export const salesCursor = z
  .string()
  .regex(/^\d{1,15}\.\d{1,9}$/, 'is not the "next" of a page of sales')
  .optional();

const line = z.object({
  itemId: z.string().nullable(),
  category: z.string().nullable(),
  quantity: z.number(),
  amount: z.number(),
});

const sale = z.object({
  orderId: z.string().nullable(),
  time: instant,
  status: z.enum(['placed', 'cancelled']),
  amount: z.number().describe('In the base currency, before refunds.'),
  refunded: z.number(),
  lines: z.array(line),
});

const rowCounts = z.record(z.enum(ROW_FATES), count) satisfies z.ZodType<RowCounts>;

const importSummary = z.object({
  name: z.string(),
  sentAt: instant,
  from: instant.nullable(),
  to: instant.nullable(),
  rows: rowCounts,
  money: z.number().describe('Of the rows that were new or replaced others.'),
  anonymous: z.number().describe('The money of its sales that name no customer.'),
  isUndone: z.boolean(),
}) satisfies z.ZodType<ImportSummary>;

export const SALES_SCHEMAS = {
  SalesPage: z.object({
    sales: z.array(sale),
    next: z.string().nullable().describe('The cursor of the next page. Null after the last.'),
  }) satisfies z.ZodType<SalesPage>,
  Imports: z.object({ imports: z.array(importSummary) }),
  ImportRows: rowCounts,
  Undo: z.object({
    isDone: z.boolean().describe('If false, make the same request again.'),
    customers: count,
    sales: count,
    money: z.number().describe("By how much the customers' monetary falls."),
  }) satisfies z.ZodType<UndoResult>,
};

/** The fields that a customer's data has in addition to their record. */
export const customerDataShape = (journey: z.ZodType<JourneyRecord>) =>
  ({
    otherIds: z.array(z.string()),
    attributes: values,
    sales: z.array(sale),
    salesLog: z.array(
      z.object({
        type: z.enum(SALE_TYPES),
        orderId: z.string().nullable(),
        time: instant,
        isInEffect: z.boolean(),
        origins: z.array(z.string()),
        attributes: values,
        lines: z.array(line.extend({ promotion: z.boolean() })),
      }),
    ),
    dailyTotals: z.array(
      z.object({
        date: z.string().meta({ format: 'date' }),
        lines: z.int(),
        amount: z.number(),
        refunded: z.number(),
        categories: z.record(z.string(), z.number()),
      }),
    ),
    journeys: z.array(journey),
    destinations: z.array(
      z.object({
        destination: z.string(),
        address: z.string().optional(),
        audience: z.string().optional(),
        traits: z.record(z.string(), z.union([z.string(), z.number()])).optional(),
      }),
    ),
    audiences: z.record(
      z.string(),
      z.object({
        isMember: z.boolean(),
        lastEntry: instant.nullable(),
        measurements: z.array(
          z.object({
            since: instant,
            isHeldOut: z.boolean(),
            offer: z.string().nullable(),
            segment: z.string().nullable(),
            spent: z.number(),
          }),
        ),
      }),
    ),
  }) satisfies {
    [Field in Exclude<keyof CustomerData, keyof CustomerRecord>]: z.ZodType<CustomerData[Field]>;
  };
