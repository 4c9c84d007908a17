export type DecimalMark = 'point' | 'comma';

export interface WrittenNumber {
  /** As a plain decimal, if the mark is a point; undefined if it cannot be. */
  point: string | undefined;
  comma: string | undefined;
  /** A sign or code, as written. */
  currency: string | undefined;
}

const MAX_LENGTH = 64;
const CURRENCY = String.raw`[A-Z]{0,2}\p{Sc}|[A-Z]{3}|kr\.?|zł|Kč|Ft|Rs\.?|Rp|Fr\.|lei|руб\.?|R|TL|đ|元|円|원`;
const WRITTEN = new RegExp(
  String.raw`^([+-]?) ?(${CURRENCY})? ?([(+-]?) ?([\d.,](?:[\d.,' ]*\d)?[.,]?)([eE][+-]?\d{1,3})?(\)?) ?(${CURRENCY})?(-?)$`,
  'u',
);
// Thousands come in threes, or in India in twos before the last three.
const WITH_POINT = /^(\d*|[1-9]\d{0,2}(?:[,' ]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?$/;
const WITH_COMMA = /^(\d*|[1-9]\d{0,2}(?:[.' ]\d{3})+)(?:,(\d*))?$/;

let codes: Set<string> | undefined;

function isCurrency(text: string): boolean {
  if (!/^[A-Z]{3}$/.test(text)) return true;
  codes ??= new Set([...Intl.supportedValuesOf('currency'), 'RMB']);
  return codes.has(text);
}

/** Full-width digits and signs, as East Asian keyboards type them, and odd spaces, as ASCII. */
export function narrowed(cell: string): string {
  return cell.replace(/[！-～￥]/g, (wide) => wide.normalize('NFKC')).replace(/\s+/g, ' ');
}

/** Takes apart `1.234,50 €`, `($12.00)` and their like. */
export function splitNumber(cell: string): WrittenNumber | undefined {
  if (cell.length > MAX_LENGTH) return undefined;
  const tidy = narrowed(cell)
    .replace(/^'/, '')
    .replace(/[−–]/g, '-')
    .replaceAll('’', "'")
    .replace(/(\d)[.,]-(?= |$)/, '$1');
  const inBrackets = /^\((.*)\)$/.exec(tidy)?.[1].trim();
  const match = WRITTEN.exec(inBrackets ?? tidy);
  if (!match) return undefined;
  const [, outer, before, inner, digits, exponent = '', close, after, trailing] = match;
  const currency = before ?? after;
  const signs = outer + inner + trailing;
  if (signs.length > 1 || (inner === '(') !== (close === ')') || !/\d/.test(digits))
    return undefined;
  if (currency !== undefined && !isCurrency(currency)) return undefined;
  const sign = inBrackets !== undefined || /[(-]/.test(signs) ? '-' : '';
  const [point, comma] = [WITH_POINT, WITH_COMMA].map((pattern) => {
    const [, whole, fraction] = pattern.exec(digits) ?? [];
    if (whole === undefined) return undefined;
    return `${sign}${whole.replace(/\D/g, '') || 0}${fraction ? `.${fraction}` : ''}${exponent}`;
  });
  return (point ?? comma) === undefined ? undefined : { point, comma, currency };
}

/** The mark that a number gives away, as `4,50` does and `1,234` does not. */
export function markOf(number: WrittenNumber | undefined): DecimalMark | undefined {
  if (!number || (number.point === undefined) === (number.comma === undefined)) return undefined;
  return number.point === undefined ? 'comma' : 'point';
}

/** A number that a file stores as one, as text that cannot be misread. */
export function numberToCell(value: number): string {
  // So large a float has lost digits, and the exponent shows that.
  if (Math.abs(value) > Number.MAX_SAFE_INTEGER) return value.toExponential();
  const text = String(Number.isInteger(value) ? value : Number(value.toPrecision(15)));
  return /^-?[1-9]\d{0,2}\.\d{3}$/.test(text) ? `${text}0` : text;
}
