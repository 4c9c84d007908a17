// Without `currency.base`, the first currency of a sale becomes the base. Amounts in other currencies
// are then dead letters until they have a rate, instead of being summed as they are.
import { type EventBatch, typeCodeOf } from '../events/event-batch.js';
import { Rates } from '../events/rates.js';
import type { Settings } from '../models/definitions/settings.js';
import type { Progress } from './progress.js';

const MONEY_TYPES = (['purchase', 'refund', 'order'] as const).map(typeCodeOf);

export class BaseCurrency {
  /** Undefined until there is a base currency. */
  rates: Rates | undefined;

  constructor(
    private readonly progress: Progress,
    settings: Settings,
  ) {
    progress.currency = settings.rates?.base ?? progress.currency;
    this.rates =
      settings.rates ?? (progress.currency === null ? undefined : new Rates(progress.currency, {}));
  }

  /**
   * The currency that this batch would make the base, if there is none yet. Unknown codes are
   * skipped.
   */
  candidateIn(batch: EventBatch): string | undefined {
    if (this.rates) return undefined;
    for (let event = 0; event < batch.count; event++) {
      const currency = batch.nameAt(batch.currencies[event]);
      if (
        currency &&
        MONEY_TYPES.includes(batch.types[event]) &&
        Intl.supportedValuesOf('currency').includes(currency)
      )
        return currency;
    }
    return undefined;
  }

  /** Sets the base currency, unless there is one already. */
  adopt(currency: string | undefined): void {
    if (this.rates || currency === undefined) return;
    const { progress } = this;
    this.rates = new Rates(currency, {});
    progress.currency = currency;
    // Record the currency only if nothing is stored yet. Earlier totals may be in any currency, so
    // the config must remain free to name another base.
    if (progress.customers === 0) progress.foldSettings.currency = currency;
  }
}
