// A source whose messages are nearly all ignored or anonymous is almost always misconfigured. The
// service logs that, and notes it in the data folder, where `shoal doctor` finds it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { messageOf } from '../base/errors.js';
import { hashText } from '../base/hashing.js';
import type { Log } from '../base/log.js';
import type { Config } from '../config/schema.js';
import { noMessages, type SourceCounts } from '../metrics/source-metrics.js';

const FILE = 'sources.json';
const MIN_MESSAGES = 20;
/** Beyond this many the counts are scaled down, so that older messages weigh less and less. */
const RECENT_MESSAGES = 1_000;
/** Hysteresis: the warning ends at a lower share than it begins, so that it does not flap. */
const [WARNING_SHARE, RECOVERY_SHARE] = [0.95, 0.9];

type Settings = Pick<Config, 'data' | 'sources'>;

interface Warning {
  source: string;
  /** A hash of the source's settings. The warning no longer applies once they change. */
  settings: number;
  text: string;
}

const hashOf = ({ sources }: Settings, source: string): number =>
  hashText(JSON.stringify(sources[source] ?? null));

/** The warnings that the service last stored. A missing or unreadable file means none. */
export function sourceWarnings(config: Settings): Warning[] {
  try {
    const all: Warning[] = JSON.parse(readFileSync(join(config.data, FILE), 'utf8'));
    return all.filter(({ source, settings }) => settings === hashOf(config, source));
  } catch {
    return [];
  }
}

function describe(source: string, { taken, anonymous, ignored }: SourceCounts): string {
  const percent = (count: number): string => `${Math.round((100 * count) / (taken + ignored))}%`;
  const advice =
    ignored >= anonymous
      ? 'Check its when, its preset and the events that the vendor sends; test orders need testOrders: true'
      : 'Check the path of its customerId';
  return `Nearly all messages of source ${source} count for no customer: ${percent(ignored)} are ignored and ${percent(anonymous)} are anonymous. ${advice}. "shoal inspect --source ${source} FILE" shows what a saved message gives.`;
}

export class SourceWatch {
  readonly #recent = new Map<string, SourceCounts>();
  /** For each source, whether this process last found it to be misconfigured. */
  readonly #verdicts = new Map<string, boolean>();

  constructor(
    private readonly config: Settings,
    private readonly log: Log,
  ) {}

  add(source: string, counts: SourceCounts): void {
    const recent = this.#recent.get(source) ?? noMessages();
    this.#recent.set(source, recent);
    const messages = recent.taken + recent.ignored + counts.taken + counts.ignored;
    for (const outcome of ['taken', 'anonymous', 'ignored'] as const)
      recent[outcome] =
        (recent[outcome] + counts[outcome]) * Math.min(1, RECENT_MESSAGES / messages);
    if (messages < MIN_MESSAGES) return;
    const wasFaulty = this.#verdicts.get(source);
    const share = (recent.anonymous + recent.ignored) / (recent.taken + recent.ignored);
    const isFaulty = share >= (wasFaulty ? RECOVERY_SHARE : WARNING_SHARE);
    if (isFaulty === wasFaulty) return;
    this.#verdicts.set(source, isFaulty);
    const text = isFaulty ? describe(source, recent) : undefined;
    if (text) this.log.warn({ source }, text);
    else if (wasFaulty)
      this.log.info({ source }, `The messages of source ${source} count for customers again`);
    this.#store(source, text);
  }

  #store(source: string, text: string | undefined): void {
    const stored = sourceWarnings(this.config);
    const all = stored.filter((each) => each.source !== source);
    if (text) all.push({ source, settings: hashOf(this.config, source), text });
    else if (all.length === stored.length) return;
    try {
      writeFileAtomic.sync(join(this.config.data, FILE), JSON.stringify(all));
    } catch (error) {
      this.log.warn({ source }, `Cannot write ${FILE} for shoal doctor: ${messageOf(error)}`);
    }
  }
}
