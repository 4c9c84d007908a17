import { z } from 'zod';

const column = z
  .union([z.string().trim().min(1), z.int().min(1)], {
    error: 'must be a header, or a position from 1',
  })
  .optional();

/** How users' files are read. */
export const filesSchema = z
  .strictObject({
    columns: z
      .strictObject({
        customer: column,
        time: column,
        timeOfDay: column,
        order: column,
        item: column,
        category: column,
        quantity: column,
        price: column,
        amount: column,
        orderTotal: column,
        currency: column,
        type: column,
        promotion: column,
        status: column,
        cancelled: column,
        refunded: column,
        discount: column,
        tax: column,
        shipping: column,
        updated: column,
        email: column,
        phone: column,
        payee: column,
        timeZone: column,
      })
      .prefault({})
      .describe('For each role, its column: a header, or a position from 1.'),
    attributes: z
      .array(z.string().min(1))
      .default([])
      .describe('Further columns of a sales file to keep with each event.'),
    customerTables: z
      .array(z.string().min(1))
      .default([])
      .describe('The files that hold one row a customer, and no sales.'),
    dateOrder: z
      .enum(['dmy', 'mdy', 'ymd'])
      .optional()
      .describe('How to read 03/04/2024. Detected if not set.'),
    decimal: z
      .enum(['point', 'comma'])
      .optional()
      .describe('How to read 1,234. Detected if not set.'),
    delimiter: z
      .string()
      .min(1)
      .optional()
      .describe('A character, or comma, semicolon, tab, bar or space. Detected if not set.'),
    encoding: z.string().min(1).optional().describe('Such as windows-1250. Detected if not set.'),
    currency: z
      .string()
      .min(1)
      .optional()
      .describe('Read only the rows in this currency; "any" sums them all.'),
    types: z
      .record(z.string(), z.enum(['purchase', 'refund', 'view', 'favorite', 'cart', 'skip']))
      .default({})
      .describe(
        'For each word of the type column: purchase, refund, view, favorite, cart or skip.',
      ),
    statuses: z
      .record(z.string(), z.enum(['placed', 'cancelled', 'refunded']))
      .default({})
      .describe('For each word of the status column: placed, cancelled or refunded.'),
    roundedIds: z
      .enum(['drop', 'keep'])
      .optional()
      .describe(
        'Whether an id such as 1.23E+15 is read as empty, or as it is. If not set, it stops the run.',
      ),
    maxRejectedShare: z
      .number()
      .min(0)
      .max(1)
      .default(0.05)
      .describe('Above this share of unreadable rows, a command fails.'),
    maxExpansion: z
      .number()
      .min(1)
      .default(200)
      .describe('A compressed file may unpack to this many times its size.'),
  })
  .prefault({});
