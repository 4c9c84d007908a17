import { z } from 'zod';
import { messageOf } from '../base/errors.js';
import { EVENT_TYPES } from '../events/event.js';
import { Formula } from '../ingest/sources/formula.js';
import { EVENT_FIELDS, LINE_FIELDS } from '../ingest/sources/mapping.js';
import { PRESETS, type PresetName } from '../ingest/sources/presets/all.js';
import { ENVELOPES, rulesOf, type SourceSpec } from '../ingest/sources/source.js';
import { secretOfSource } from './secrets.js';

// YAML reads `quantity: 1` and `historic: true` as a number and a boolean.
const formula = z
  .union([z.string(), z.number(), z.boolean()], { error: 'must be an expression' })
  .transform(String)
  .superRefine((text, context) => {
    try {
      new Formula(text);
    } catch (error) {
      context.addIssue({ code: 'custom', message: messageOf(error) });
    }
  });

const formulasFor = <Field extends string>(fields: readonly Field[]) =>
  Object.fromEntries(fields.map((field) => [field, formula.optional()])) as Record<
    Field,
    z.ZodOptional<typeof formula>
  >;

const mapSchema = z.strictObject({
  ...formulasFor(EVENT_FIELDS),
  lines: z.strictObject(formulasFor(['from', 'when', ...LINE_FIELDS])).optional(),
  attributes: z.union([formula, z.record(z.string(), formula)]).optional(),
});

const presets = Object.keys(PRESETS) as [PresetName];

/** What is wrong with a source whose settings are each valid. */
function* mistakesIn(source: SourceSpec): Iterable<[path: string[], message: string]> {
  const { preset, map, envelope, url, testOrders } = source;
  if (!preset && !map) yield [[], 'needs a preset or a map'];
  if (!preset && map && map.type === undefined)
    yield [['map'], `needs a type, such as '"purchase"'`];
  if (!preset && map && map.time === undefined && envelope !== 'cloudevents')
    yield [['map'], 'needs a time; $received is when the message came'];
  if (EVENT_TYPES.some((type) => type === map?.type))
    yield [
      ['map', 'type'],
      `reads a field named ${map?.type}. For that type, write '"${map?.type}"'`,
    ];
  if (map?.lines && rulesOf(source).some(({ map }) => map.lines && !map.lines.from))
    yield [['map', 'lines'], 'needs from, the path of the list'];
  if (!preset && url !== undefined) yield [['url'], 'is for a preset whose signature covers it'];
  if (!preset && testOrders !== undefined) yield [['testOrders'], 'is for a preset; use when'];
}

const sourceSchema = z
  .strictObject({
    preset: z
      .enum(presets, { error: `must be one of ${presets.join(', ')}` })
      .optional()
      .describe('The vendor whose mapping and signature check to use.'),
    url: z
      .url({ protocol: /^https?$/, error: 'must be an http or https URL' })
      .optional()
      .describe(
        "For Square: the webhook's public URL, exactly as it is configured there. It is part of the signature.",
      ),
    topic: z
      .string()
      .regex(/^[\w.-]{1,249}$/, 'may hold letters, digits, ".", "_" and "-"')
      .optional()
      .describe("A Kafka topic to read this source's messages from, starting at the beginning."),
    envelope: z
      .enum(ENVELOPES, { error: `must be one of ${ENVELOPES.join(', ')}` })
      .optional()
      .describe('The envelope to remove from each message before it is mapped.'),
    when: formula
      .optional()
      .describe('A condition that messages must meet. Other messages are ignored.'),
    map: mapSchema
      .optional()
      .describe(
        'An expression for each event field. With a preset, it overrides only the fields that it names.',
      ),
    testOrders: z
      .boolean()
      .optional()
      .describe("Whether to count orders from the vendor's test mode."),
  })
  .superRefine((source, context) => {
    for (const [path, message] of mistakesIn(source))
      context.addIssue({ code: 'custom', path, message });
  });

export const sourcesSchema = z
  .record(
    z.string().regex(/^[A-Za-z][\w-]{0,63}$/, 'must be a letter, then letters, digits, "_" or "-"'),
    sourceSchema,
  )
  .refine(
    (sources) =>
      new Set(Object.keys(sources).map(secretOfSource)).size === Object.keys(sources).length,
    'has two names that differ only in case, or in "-" and "_"',
  )
  .default({})
  .describe('The tills, shops and topics whose messages are converted into events, by name.');
