// Queries about stored sales and imports, and undoing an import.

import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../base/errors.js';
import { sumOf } from '../base/sum.js';
import type { CustomerData, CustomerProfile } from '../engine/customer-data.js';
import type { ImportSummary, UndoResult } from '../engine/import-summary.js';
import { type ImportTally, sumRows } from '../engine/imports.js';
import type { RowCounts } from '../engine/row-counts.js';
import type { SalesPage } from '../engine/sales-list.js';
import type { UndoRequest } from '../engine/undo.js';
import { type Calendar, formatTime } from '../events/calendar.js';
import { toUnits } from '../events/decimal.js';
import { parseImport, sourceOrigin } from '../events/origin.js';
import { quote } from '../events/refusal.js';
import { parseIsoTime } from '../events/time.js';
import type { Recommendations } from '../products/recommendations/recommender.js';
import type { Vocabulary } from '../report/page-messages.js';
import { findPerson } from './find-person.js';
import type { IdSearch } from './id-search.js';
import { askAll, type Partitions } from './question.js';
import { vocabularyOf } from './vocabulary.js';

export interface UndoQuery {
  id: string;
  import?: string;
  source?: string;
  from?: string;
  to?: string;
  dryRun?: boolean;
}

/** How long one request waits for an undo to end. */
const TIMEOUT_MS = 15_000;
const POLL_MS = 50;

function summaryOf(tallies: ImportTally[]): ImportSummary {
  const [times, starts] = [
    tallies.flatMap(({ from, to }) => (from === null ? [] : [from, to as number])),
    tallies.map(({ origin }) => parseImport(origin).startedAt),
  ];
  const [first, last] = [times.toSorted((a, b) => a - b)[0], times.toSorted((a, b) => b - a)[0]];
  return {
    name: parseImport(tallies[0].origin).name,
    sentAt: formatTime(starts.reduce((a, b) => Math.max(a, b))),
    from: first === undefined ? null : formatTime(first),
    to: last === undefined ? null : formatTime(last),
    rows: sumRows(tallies),
    money: toUnits(sumOf(tallies, ({ money }) => money)),
    anonymous: toUnits(sumOf(tallies, ({ anonymous = 0 }) => anonymous)),
    isUndone: tallies[0].isUndone,
  };
}

export class SalesQueries {
  constructor(
    private readonly partitions: Partitions,
    private readonly calendar: Calendar,
  ) {}

  page(id: string, limit: number, cursor: string | undefined): Promise<SalesPage | null> {
    return findPerson(this.partitions, { about: 'sales', id, limit, cursor });
  }

  recommendations(id: string, limit: number): Promise<Recommendations | null> {
    return findPerson(this.partitions, { about: 'recommendations', id, limit });
  }

  data(id: string): Promise<CustomerData | null> {
    return findPerson(this.partitions, { about: 'data', id });
  }

  profile(id: string): Promise<CustomerProfile | null> {
    return findPerson(this.partitions, { about: 'profile', id });
  }

  /** The first `limit` ids, in order, that start with this text in any letter case. */
  async search(prefix: string, limit: number): Promise<IdSearch> {
    const found = await askAll(this.partitions, { about: 'search', prefix, limit });
    const ids = found.flatMap((each) => each.ids).sort();
    const isComplete = ids.length <= limit && found.every((each) => each.isComplete);
    return { ids: ids.slice(0, limit), isComplete };
  }

  vocabulary(): Promise<Vocabulary> {
    return vocabularyOf(this.partitions);
  }

  /** Oldest first. */
  async imports(): Promise<ImportSummary[]> {
    const groups = new Map<string, ImportTally[]>();
    for (const tally of await this.#tallies()) {
      const key = `${tally.isUndone}/${parseImport(tally.origin).name}`;
      groups.get(key)?.push(tally) ?? groups.set(key, [tally]);
    }
    return [...groups.values()].map(summaryOf).sort((a, b) => (a.sentAt < b.sentAt ? -1 : 1));
  }

  /** The outcomes so far of the rows of one run of `shoal send`. */
  async rowsOf(origin: string): Promise<RowCounts> {
    return sumRows(await this.#tallies(origin));
  }

  async undo(query: UndoQuery): Promise<UndoResult> {
    const question = { about: 'undo' as const, ...(await this.#requestOf(query)) };
    for (const deadline = Date.now() + TIMEOUT_MS; ; await sleep(POLL_MS)) {
      const ended = (await askAll(this.partitions, question)).flatMap(({ counts }) => counts ?? []);
      const isDone = ended.length === this.partitions.count;
      if (!isDone && Date.now() < deadline) continue;
      return {
        isDone,
        customers: sumOf(ended, ({ customers }) => customers),
        sales: sumOf(ended, ({ sales }) => sales),
        money: toUnits(sumOf(ended, ({ money }) => money)),
      };
    }
  }

  async #tallies(origin?: string): Promise<ImportTally[]> {
    return (await askAll(this.partitions, { about: 'imports', origin })).flat();
  }

  async #requestOf({
    id,
    import: name,
    source,
    dryRun = false,
    ...query
  }: UndoQuery): Promise<UndoRequest> {
    const hasTime = query.from !== undefined || query.to !== undefined;
    if ((name === undefined) === (source === undefined) || (name !== undefined && hasTime))
      throw new UsageError("Give either an import's name, or a source with from and to");
    if (source !== undefined) {
      const [from, to] = [this.#timeOf('from', query.from), this.#timeOf('to', query.to)];
      if (from >= to) throw new UsageError('to is before from');
      return { id, origins: [sourceOrigin(source)], from, to, isDryRun: dryRun };
    }
    const known = new Set((await this.#tallies()).map(({ origin }) => origin));
    const origins = [...known].filter((origin) => parseImport(origin).name === name);
    if (origins.length === 0)
      throw new UsageError(`There is no import ${quote(name ?? '')}; "shoal imports" lists them`);
    return { id, origins, from: 0, to: Number.MAX_SAFE_INTEGER, isDryRun: dryRun };
  }

  /**
   * Parses one end of a time range. The user's `to` is inclusive, so this returns the instant after
   * it, or after its whole day if it is a date.
   */
  #timeOf(field: 'from' | 'to', text: string | undefined): number {
    const isDate = /^\d{4}-\d\d-\d\d$/.test(text ?? '');
    const time = parseIsoTime(
      `${text}${isDate && field === 'to' ? 'T23:59:59.999' : ''}`,
      this.calendar,
    );
    if (time === undefined)
      throw new UsageError(
        `${field} must be a date or a time, such as 2024-03-01 or 2024-03-01T10:15:00Z`,
      );
    return field === 'to' ? time + 1 : time;
  }
}
