import { UsageError } from '../base/errors.js';
import { quote } from '../events/refusal.js';

/** The codes that each sign may stand for. */
const SIGNS = new Map(
  Object.entries({
    $: 'USD CAD AUD NZD SGD HKD MXN ARS CLP COP TWD BRL',
    ...{ US$: 'USD', C$: 'CAD', CA$: 'CAD', A$: 'AUD', AU$: 'AUD', NZ$: 'NZD', HK$: 'HKD' },
    ...{ R$: 'BRL', '€': 'EUR', '£': 'GBP', '¥': 'JPY CNY', '₹': 'INR', '₩': 'KRW', '₽': 'RUB' },
    ...{ '₺': 'TRY', KR: 'SEK NOK DKK ISK', ZŁ: 'PLN', KČ: 'CZK', FT: 'HUF', RMB: 'CNY' },
  }).map(([sign, codes]) => [sign, codes.split(' ')]),
);

function codesOf(written: string): string[] {
  const key = written.toUpperCase().replace(/\.$/, '');
  return SIGNS.get(key) ?? [key];
}

/** Sees to it that all the files of a command are in one currency. */
export class Currencies {
  /** The codes that fit every amount so far. */
  #codes: string[] | undefined;
  #first = '';
  #last: string | undefined;

  /** `chosen` is the one currency to read, or `any` to sum them all. */
  constructor(private readonly chosen: string | undefined) {
    if (chosen !== undefined) this.#codes = codesOf(chosen);
  }

  /** Whether an amount in this currency counts. */
  admits(written: string, file: string, line: number): boolean {
    if (written === this.#last || this.chosen === 'any') return true;
    const codes = codesOf(written).filter((code) => this.#codes?.includes(code) ?? true);
    if (codes.length > 0) {
      if (codes.length !== this.#codes?.length)
        this.#first = `${quote(written)} at ${file}:${line}`;
      this.#codes = codes;
      this.#last = written;
      return true;
    }
    if (this.chosen !== undefined) return false;
    throw new UsageError(
      `${file}:${line}: the currency is ${quote(written)}, but ${this.#first}, and they cannot be summed. Convert them, or pass --currency ${this.#codes?.[0]} to read that one alone, or --currency any to sum them as they are.`,
    );
  }
}
