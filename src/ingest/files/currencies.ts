import type { Rates } from '../../events/rates.js';
import { quote } from '../../events/refusal.js';
import { Question } from './question.js';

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

/** Sees to it that all the files of a command are in one currency, unless there are rates. */
export class Currencies {
  /** The codes that fit every amount so far. */
  #codes: string[] | undefined;
  #first = '';
  #last: string | undefined;

  /** `chosen` is the one currency to read, or `any` to sum them all. */
  constructor(
    private readonly chosen: string | undefined,
    private readonly rates: Rates | undefined,
    /** Whether the events go on to a service, which may have rates of its own. */
    private readonly isPassedOn: boolean,
  ) {
    if (chosen !== undefined) this.#codes = codesOf(chosen);
  }

  /**
   * The currency for a row's event, if it needs one. A sign such as $ is the base if it can be, or
   * else the only code with a rate that it fits. Otherwise it stays a sign, and has no rate.
   */
  codeOf(written: string): string | undefined {
    const { rates, chosen } = this;
    if (chosen === 'any' || !(rates || this.isPassedOn)) return undefined;
    const isChosen = (code: string): boolean =>
      chosen === undefined || codesOf(chosen).includes(code);
    const codes = codesOf(written).filter(isChosen);
    if (!rates) return codes.length === 1 ? codes[0] : undefined;
    if (codes.includes(rates.base)) return this.isPassedOn ? rates.base : undefined;
    const known = codes.length === 1 ? codes : codes.filter((code) => rates.has(code));
    return known.length === 1 ? known[0] : written;
  }

  /** The code of all the amounts so far, if the files have settled it. A bare $ settles nothing. */
  get code(): string | undefined {
    return this.chosen !== 'any' && this.#codes?.length === 1 ? this.#codes[0] : undefined;
  }

  /** Whether an amount in this currency counts. */
  admits(written: string, file: string, line: number): boolean {
    if (written === this.#last || this.chosen === 'any') return true;
    if (this.rates && this.chosen === undefined) return true;
    const codes = codesOf(written).filter((code) => this.#codes?.includes(code) ?? true);
    if (codes.length > 0) {
      if (codes.length !== this.#codes?.length)
        this.#first = `${quote(written)} at ${file}:${line}`;
      this.#codes = codes;
      this.#last = written;
      return true;
    }
    if (this.chosen !== undefined) return false;
    throw new Question(
      `${file}:${line}: the currency is ${quote(written)}, but ${this.#first}, and they cannot be summed. Set currency.base and currency.rates, or pass --currency ${this.#codes?.[0]} to read that one alone, or --currency any to sum them as they are.`,
      { currency: this.#codes?.[0] },
    );
  }
}
