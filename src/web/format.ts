import type { Coverage } from '../report/page-data.js';

type Format = (value: number) => string;

function formatOf(options: Intl.NumberFormatOptions): Format {
  const { format } = new Intl.NumberFormat('en', options);
  // Use a typographic minus sign, and drop it from a negative zero.
  return (value) =>
    format(value)
      .replace(/^-(?=.*[1-9])/, '−')
      .replace(/^-/, '');
}

export const count = formatOf({ maximumFractionDigits: 0 });
export const compact = formatOf({ notation: 'compact', maximumSignificantDigits: 3 });
export const twoDecimals = formatOf({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
const threeDigits = formatOf({ maximumSignificantDigits: 3, maximumFractionDigits: 3 });
const wholePercent = formatOf({ style: 'percent' });
export const finePercent = formatOf({ style: 'percent', minimumFractionDigits: 1 });

export const figure: Format = (value) =>
  Math.abs(value) >= 100 ? count(value) : threeDigits(Number(value.toFixed(3)));

export const perDay = (total: number, days: number): string =>
  figure(Number((total / days).toFixed(1)));

export function percent(share: number): string {
  if (share > 0 && share < 0.0005) return '<0.1%';
  const isFine = share !== 0 && (Math.abs(share) < 0.095 || (share > 0.99 && share < 0.9995));
  return isFine ? finePercent(share) : wholePercent(share);
}

/** These two round away floating-point error, by which 0.07 × 100 is 7.000000000000001. */
export const toPercentage = (share: number): number => Number((share * 100).toPrecision(14));
export const fromPercentage = (value: number): number => Number((value / 100).toPrecision(14));

export const signed = (value: number, format: Format): string =>
  `${value > 0 ? '+' : ''}${format(value)}`;

let currencySign = '';

/** With no currency, money is shown as the bare number that the data holds. */
function signOf(currency: string | null): string {
  if (!currency || !/^[a-z]{3}$/i.test(currency)) return '';
  return new Intl.NumberFormat('en', { style: 'currency', currency })
    .format(0)
    .replace(/[\d.]/g, '');
}

export function setCurrency(currency: string | null): void {
  currencySign = signOf(currency);
}

/** Puts the currency's sign before an amount that is already text. */
export const priced = (text: string, sign = currencySign): string =>
  text.replace(/^−?/, (minus) => minus + sign);

export const money: Format = (value) =>
  priced(Math.abs(value) >= 100 || Number.isInteger(value) ? count(value) : twoDecimals(value));
export const exactMoney: Format = (value) => priced(twoDecimals(value));
export const exactMoneyIn = (currency: string | null, value: number): string =>
  priced(twoDecimals(value), signOf(currency));
export const signedMoney: Format = (value) => signed(value, money);
export const compactMoney: Format = (value) =>
  Math.abs(value) < 1_000 ? money(value) : priced(compact(value));

export function plural(value: number, one: string, many = `${one}s`): string {
  const text = Math.abs(value) >= 10 ? count(value) : figure(Number(value.toFixed(1)));
  return `${text} ${text === '1' ? one : many}`;
}

export function duration(seconds: number): string {
  if (seconds < 60) return `${count(seconds)} s`;
  if (seconds < 3_600) return `${count(seconds / 60)} min`;
  return seconds < 86_400 ? plural(seconds / 3_600, 'hour') : plural(seconds / 86_400, 'day');
}

const DAY = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeZone: 'UTC' });
let dayOfTime = DAY;
let timeOfDay = DAY;

/** Times are shown in the shop's zone, so that a sale falls on the day that its segments count it on. */
export function setTimeZone(timeZone: string): void {
  dayOfTime = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeZone });
  timeOfDay = new Intl.DateTimeFormat('en-GB', { timeStyle: 'short', timeZone });
}

/** Takes an ISO date or time, or a day counted from 1970. */
export function day(date: string | number): string {
  if (typeof date === 'number') return DAY.format(date * 86_400_000);
  return (date.includes('T') ? dayOfTime : DAY).format(new Date(date));
}

export const month = (date: string | number): string => day(date).replace(/^\d+ /, '');

export const dayAndTime = (time: string): string =>
  `${day(time)}, ${timeOfDay.format(new Date(time))}`;

export const isSample = ({ sampled, of }: Coverage): boolean => sampled < of;

/** A sentence about the sample for a caption, or an empty string if everyone was counted. */
export function sampleNote(coverage: Coverage, members = 'customers'): string {
  return isSample(coverage) ? ` From a sample of ${count(coverage.sampled)} ${members}.` : '';
}

export const capitalise = (text: string): string => text.replace(/^./u, (c) => c.toUpperCase());
