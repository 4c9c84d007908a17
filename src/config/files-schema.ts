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
      .describe('The column for each role, as a header, a position counted from 1, or none.'),
    attributes: z
      .array(z.string().min(1))
      .default([])
      .describe(
        'Further columns of a sales file to keep as event attributes, for event filters to read.',
      ),
    customerTables: z
      .array(z.string().min(1))
      .default([])
      .describe('Files to read as customer tables, with one row per customer and no sales.'),
    dateOrder: z
      .enum(['dmy', 'mdy', 'ymd'])
      .optional()
      .describe(
        'The order of day, month and year in dates such as 03/04/2024. By default it is detected.',
      ),
    decimal: z
      .enum(['point', 'comma'])
      .optional()
      .describe('The decimal mark in numbers such as 1,234. By default it is detected.'),
    delimiter: z
      .string()
      .min(1)
      .optional()
      .describe(
        'The field separator: a character, or comma, semicolon, tab, bar or space. By default it is detected.',
      ),
    encoding: z
      .string()
      .min(1)
      .optional()
      .describe('The text encoding, such as windows-1250. By default it is detected.'),
    currency: z
      .string()
      .min(1)
      .optional()
      .describe(
        'Reads only the rows in this currency. With "any", all amounts are added without conversion.',
      ),
    types: z
      .record(z.string(), z.enum(['purchase', 'refund', 'view', 'favorite', 'cart', 'skip']))
      .default({})
      .describe(
        'The meaning of words in the type column: purchase, refund, view, favorite, cart or skip.',
      ),
    statuses: z
      .record(z.string(), z.enum(['placed', 'cancelled', 'refunded']))
      .default({})
      .describe('The meaning of words in the status column: placed, cancelled or refunded.'),
    roundedIds: z
      .enum(['drop', 'keep'])
      .optional()
      .describe(
        'What to do with ids that a spreadsheet has rounded, such as 1.23E+15: treat them as empty, or keep them. By default the command stops.',
      ),
    maxRejectedShare: z
      .number()
      .min(0)
      .max(1)
      .default(0.05)
      .describe('A command fails if more than this share of the rows cannot be read.'),
    maxExpansion: z
      .number()
      .min(1)
      .default(200)
      .describe('Beyond 16 MB, a compressed file may unpack to at most this many times its size.'),
  })
  .prefault({});
