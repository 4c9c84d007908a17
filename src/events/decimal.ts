/** Money and quantities are integer ten-thousandths, so that sums are exact in any order. */
export const SCALE = 10_000;

const DECIMAL = /^([+-]?)(\d*)\.?(\d*)(?:[eE]([+-]?\d{1,3}))?$/;
const MAX_LENGTH = 64;

/** `digits` × 10^`exponent`. */
interface Exact {
  digits: bigint;
  exponent: number;
}

function parseExact(text: string): Exact | undefined {
  const match = text.length <= MAX_LENGTH ? DECIMAL.exec(text) : null;
  if (!match) return undefined;
  const [, sign, whole, fraction, exponent = '0'] = match;
  if (whole === '' && fraction === '') return undefined;
  return { digits: BigInt(sign + whole + fraction), exponent: Number(exponent) - fraction.length };
}

function round({ digits, exponent }: Exact): number {
  const shift = exponent + 4;
  if (shift >= 0) return Number(digits * 10n ** BigInt(shift));
  const unit = 10n ** BigInt(-shift);
  return Number((digits + (digits < 0n ? -unit : unit) / 2n) / unit);
}

/** Parses the usual case without allocating: up to 11 digits before the point and 4 after it. */
function parseShort(text: string): number | undefined {
  const start = text.charCodeAt(0) === 45 ? 1 : 0;
  let value = 0;
  let unit = 0;
  let digits = 0;
  for (let i = start; i < text.length; i++) {
    const digit = text.charCodeAt(i) - 48;
    if (digit === -2 && unit === 0) {
      unit = SCALE;
      continue;
    }
    if (digit < 0 || digit > 9 || unit === 1 || (unit === 0 && digits === 11)) return undefined;
    digits++;
    unit /= 10;
    value = unit === 0 ? value * 10 + digit * SCALE : value + digit * unit;
  }
  if (digits === 0) return undefined;
  return start === 1 ? 0 - value : value;
}

/** Reads a decimal as ten-thousandths, rounding half away from zero. */
export function parseDecimal(value: string | number): number | undefined {
  if (typeof value === 'number') {
    // If the number has at most four decimals, scale it without converting it to a string.
    const scaled = Math.round(value * SCALE);
    if (scaled / SCALE === value && Math.abs(scaled) < 1e15) return scaled + 0;
  }
  const text = String(value);
  const short = parseShort(text);
  if (short !== undefined) return short;
  const exact = parseExact(text);
  return exact && round(exact);
}

/** Multiplies before it rounds, so 1,000 at 0.00125 is 1.25. */
export function multiplyDecimals(left: string, right: string): number | undefined {
  const shortLeft = parseShort(left);
  const shortRight = parseShort(right);
  if (shortLeft !== undefined && shortRight !== undefined && shortRight % SCALE === 0) {
    return shortLeft * (shortRight / SCALE) + 0;
  }
  const a = parseExact(left);
  const b = parseExact(right);
  return a && b && round({ digits: a.digits * b.digits, exponent: a.exponent + b.exponent });
}

export function toUnits(tenThousandths: number): number {
  return tenThousandths / SCALE;
}

/**
 * Splits `total` into integers in proportion to the weights, or evenly if the weights sum to 0. The
 * parts add up to exactly `total`: 10 over [1, 1, 1] gives [3, 4, 3].
 */
export function spread(total: number, weights: readonly number[]): number[] {
  const whole = weights.reduce((sum, weight) => sum + weight, 0);
  if (whole === total) return [...weights];
  let [passed, given] = [0, 0];
  return weights.map((weight) => {
    passed += whole === 0 ? 1 : weight;
    const part = Math.round(total * (passed / (whole || weights.length))) - given;
    given += part;
    return part;
  });
}
