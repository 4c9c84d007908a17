import type { Fitted } from '../../batch/analysis.js';
import { CustomerSubject } from '../../models/definitions/subject.js';
import type { Customer } from '../../state/customer.js';
import { FunnelCount } from './funnel.js';
import { Leaders } from './leaders.js';
import type { PageData, Totals } from './page-data.js';
import { addToTotals, emptyTotals } from './totals.js';

/** The figures of a file's report that count everyone, however large the file. */
export class HeadCount {
  readonly funnel = new FunnelCount();
  readonly #totals: Totals;
  readonly #leaders: Leaders[];

  constructor(private readonly fitted: Fitted) {
    const { models, settings } = fitted;
    this.#totals = emptyTotals(settings);
    this.#leaders = models
      .active(settings.segmentations)
      .map(({ segmentation }) => new Leaders(segmentation));
  }

  add(customer: Customer, predicted: number | undefined): void {
    addToTotals(this.#totals, this.fitted, customer, predicted);
    const subject = new CustomerSubject(customer, { today: this.fitted.today });
    for (const leaders of this.#leaders) leaders.add(customer, subject);
  }

  putInto(data: PageData): void {
    data.totals = { ...this.#totals, of: this.#totals.sampled };
    data.funnel = this.funnel.scaledTo(0);
    for (const { segmentation, all } of this.#leaders)
      data.details[segmentation.name].leaders = all;
  }
}
