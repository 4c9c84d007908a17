// Converts the values of Avro's logical types to what a JSON event would hold. No conversion
// throws, because the field may be one that Shoal ignores. An unreadable value becomes NaN, which
// is refused only in a field that Shoal reads.

/** A number if a double holds the value exactly, and otherwise a string of digits. */
export type Long = number | string;

export interface TypeSchema {
  type?: unknown;
  logicalType?: unknown;
  scale?: number;
}

const NUMBERS = new Set<unknown>(['int', 'long', 'float', 'double']);

const millisOf = (time: Long, perMilli: number): number =>
  typeof time === 'number' ? Math.floor(time / perMilli) : Number(BigInt(time) / BigInt(perMilli));

/** ISO 8601 with no zone, so that it is later parsed in the configured time zone. */
function localTimeOf(millis: number): string | number {
  const date = new Date(millis);
  return Number.isNaN(date.getTime()) ? Number.NaN : date.toISOString().slice(0, -1);
}

const TIMES = new Map<unknown, (time: Long) => unknown>([
  ['timestamp-micros', (micros) => millisOf(micros, 1e3)],
  ['timestamp-nanos', (nanos) => millisOf(nanos, 1e6)],
  ['local-timestamp-millis', (millis) => localTimeOf(Number(millis))],
  ['local-timestamp-micros', (micros) => localTimeOf(millisOf(micros, 1e3))],
  ['local-timestamp-nanos', (nanos) => localTimeOf(millisOf(nanos, 1e6))],
  ['date', (days) => localTimeOf(Number(days) * 86_400_000)],
]);

const unscaledOf = (bytes: Buffer): bigint =>
  BigInt.asIntN(bytes.length * 8, BigInt(`0x0${bytes.toString('hex')}`));

/** Undefined for a logical type that is unknown or on the wrong type, which Avro says to ignore. */
export function conversionOf(schema: TypeSchema): ((value: never) => unknown) | undefined {
  const { type, logicalType, scale = 0 } = schema;
  if (logicalType !== 'decimal') return NUMBERS.has(type) ? TIMES.get(logicalType) : undefined;
  if (type === 'bytes' || type === 'fixed')
    return (bytes: Buffer) => `${unscaledOf(bytes)}e-${scale}`;
  // A decimal on an integer is invalid, but is refused and not ignored: the writer may mean cents,
  // and ignoring the scale would then multiply every amount by 100.
  return scale > 0 && (type === 'int' || type === 'long') ? () => Number.NaN : undefined;
}
