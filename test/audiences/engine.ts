import { readCounts } from '../../src/audiences/counts-rows.js';
import { drawOf } from '../../src/audiences/hold-out.js';
import { isListed } from '../../src/audiences/membership.js';
import { summariseAudiences } from '../../src/audiences/summary.js';
import { TIERS } from '../support/api.js';
import { DAY, TestEngine } from '../support/engine.js';
import { storiesOf } from '../support/receiver.js';

export const HOUR = DAY / 24;
export const noon = (day) => Date.UTC(2024, 0, 1 + day, 12);
export const configOf = (audiences, more = {}) => ({ ...TIERS, ...more, audiences });

/** The first id of its kind that an audience holds out, or does not, at a share of a half. */
export function idThat(isHeldOut, audience, prefix) {
  for (let n = 0; ; n++)
    if (drawOf(audience, prefix + n) < 2 ** 31 === isHeldOut) return prefix + n;
}

export class AudienceEngine extends TestEngine {
  constructor(audiences, more = {}, cacheBytes = undefined) {
    super(configOf(audiences, more), { publishes: false, cacheBytes });
  }

  get stories() {
    return storiesOf(this.changes);
  }

  async reconfigure(audiences, more = {}) {
    this.restart(configOf(audiences, more));
    await this.settle();
  }

  /** Moves the clock with an event of nobody's. */
  async passTo(time) {
    await this.send({ type: 'view', time });
    await this.settle();
  }

  async summary() {
    await this.sweep();
    return summariseAudiences(this.settings.audiences, [readCounts(this.state.rows)]).audiences;
  }

  isListed(id, name) {
    const audience = this.settings.audiences.find((each) => each.name === name);
    return isListed(audience, this.customer(id).memberships);
  }
}
