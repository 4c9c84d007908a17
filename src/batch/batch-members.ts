import { prepare } from '../models/definitions/observe.js';
import type { Settings } from '../models/definitions/settings.js';
import { CustomerSubject } from '../models/definitions/subject.js';
import type { Customer } from '../state/customer.js';
import type { Journey } from '../state/journey.js';
import type { Replay } from './batch-replay.js';
import { HashSample } from './hash-sample.js';

/** Up to so many customers or journeys, every model is fitted to them all. */
export const MOST_SAMPLED = 100_000;
/** A model that has less of the common sample than this looks through everyone for its own. */
const LEAST_SHARE = 0.05;

/** A customer's size goes by their sales, so the sample is cut down where each has more than this. */
const LINES_PER_SAMPLED = 50;

/** Some of a file's customers or journeys, in the order of their ids. */
export interface Sample<Member> {
  members: Member[];
  /** The chance that each had of being among them. */
  share: number;
}

/** One kind of member of a file: a sample that stays in memory, and a way through them all. */
export abstract class Members<Member> {
  abstract readonly sample: Sample<Member>;

  constructor(protected readonly most: number) {}

  abstract visit(onMember: (member: Member) => void): void;

  /** What `see` makes of a sample of those members that it makes anything of. */
  sampleFor<Seen>(see: (member: Member) => Seen | undefined): Sample<Seen> {
    const seenIn = ({ members, share }: Sample<Member>): Sample<Seen> => ({
      members: members.map(see).filter((seen) => seen !== undefined),
      share,
    });
    const common = seenIn(this.sample);
    if (common.share === 1 || common.members.length >= LEAST_SHARE * this.most) return common;
    return seenIn(this.draw(new HashSample(this.most), (member) => see(member) !== undefined));
  }

  protected abstract draw(
    sample: HashSample<Member>,
    isWanted: (member: Member) => boolean,
  ): Sample<Member>;
}

/** Those that the config's customer filter and limits let through. */
export class CustomerMembers extends Members<Customer> {
  readonly sample: Sample<Customer>;

  constructor(
    private readonly replay: Replay,
    private readonly today: number,
    private readonly settings: Settings,
    mostSampled: number,
  ) {
    const { log, paidLines } = replay.kept;
    const share = (LINES_PER_SAMPLED * log.customerCount) / (paidLines || 1);
    const most = mostSampled * Math.max(LEAST_SHARE, Math.min(1, share));
    super(most);
    const common = this.draw(new HashSample(most, log.customerCount), () => true);
    const isThin = common.share < 1 && common.members.length < most / 4;
    this.sample = isThin ? this.draw(new HashSample(most), () => true) : common;
  }

  /** Those of the sample are the very same objects. */
  visit(onMember: (customer: Customer) => void): void {
    const { members, share } = this.sample;
    const { log, ids } = this.replay.kept;
    let next = 0;
    for (const lines of share < 1 ? log.byCustomer() : []) {
      if (members[next]?.id === ids.customers.textOf(lines.customerAt(0)))
        onMember(members[next++]);
      else {
        const customer = this.replay.customerOf(lines);
        if (this.#isLetThrough(customer)) onMember(customer);
      }
    }
    for (const customer of members.slice(next)) onMember(customer);
  }

  protected draw(
    sample: HashSample<Customer>,
    isWanted: (customer: Customer) => boolean,
  ): Sample<Customer> {
    const { log, ids } = this.replay.kept;
    for (const lines of log.byCustomer((code) => sample.wants(ids.customers.hashOf(code)))) {
      const customer = this.replay.customerOf(lines);
      if (this.#isLetThrough(customer) && isWanted(customer))
        sample.add(ids.customers.hashOf(lines.customerAt(0)), customer);
    }
    return sample;
  }

  #isLetThrough(customer: Customer): boolean {
    const { customers, promotions, windowDays } = this.settings;
    if (customers.filters.length + customers.limits.length === 0) return true;
    const subject = new CustomerSubject(customer, { today: this.today, promotions });
    return prepare(customers, subject.factsFor({ events: undefined, windowDays })) !== undefined;
  }
}

/** Of a customer's hash and an item's. */
function hashOfPair(customer: number, item: number): number {
  const mixed = Math.imul(customer ^ Math.imul(item, 0x9e3779b1), 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35);
}

export class JourneyMembers extends Members<Journey> {
  readonly sample: Sample<Journey>;

  constructor(
    private readonly replay: Replay,
    most: number,
  ) {
    super(most);
    this.sample = this.draw(new HashSample(most), () => true);
  }

  /** They are those of the sample only if it holds them all. */
  visit(onMember: (journey: Journey) => void): void {
    const { members, share } = this.sample;
    if (share === 1) for (const journey of members) onMember(journey);
    else {
      for (const lines of this.replay.kept.log.byCustomer())
        for (const journey of this.replay.journeysOf(lines)) onMember(journey);
    }
  }

  protected draw(
    sample: HashSample<Journey>,
    isWanted: (journey: Journey) => boolean,
  ): Sample<Journey> {
    const { log, ids, hasBrowsing } = this.replay.kept;
    for (const lines of hasBrowsing ? log.byCustomer() : []) {
      const customer = ids.customers.hashOf(lines.customerAt(0));
      const hashOf = (item: number): number => hashOfPair(customer, ids.items.hashOf(item));
      for (const journey of this.replay.journeysOf(lines, (item) => sample.wants(hashOf(item))))
        if (isWanted(journey)) sample.add(hashOf(ids.items.codeOf(journey.itemId)), journey);
    }
    return sample;
  }
}
