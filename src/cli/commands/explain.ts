import { Fault, UsageError } from '../../base/errors.js';
import type { Overview } from '../../engine/overview.js';
import type { Reasons } from '../../engine/records.js';
import { inLowerCase } from '../../events/email.js';
import { printable, quote } from '../../events/refusal.js';
import { analyseFolded } from '../analyse-files.js';
import { clientOf } from '../destination.js';
import { type ConfigFlags, configFrom } from '../flags.js';
import { type FoldFlags, withFiles } from '../fold-files.js';
import { rulesAsSql, rulesAsText } from '../rule-text.js';

interface ExplainFlags extends ConfigFlags, FoldFlags {
  url?: string;
  segmentation?: string;
  customer?: string;
  sql?: boolean;
}

/** Files that have been segmented, or a running service. */
interface Segmented {
  overview(): Promise<Overview>;
  reasons(customerId: string): Promise<Reasons | undefined>;
}

async function fromFiles(files: string[], flags: ExplainFlags): Promise<Segmented> {
  const config = { ...(await configFrom(flags)), expense: false as const, audiences: {} };
  const asked = flags.customer && inLowerCase(flags.customer);
  const { overview, reasons } = await withFiles(
    files,
    flags,
    { config, classifiers: false },
    (run, folded) => analyseFolded(run, folded, config, { asked }),
  );
  return { overview: async () => overview, reasons: async () => reasons };
}

function chosen<Value>(
  all: Record<string, Value>,
  name: string | undefined,
  lacking: string,
): [string, Value][] {
  const entries = Object.entries(all).filter(([each]) => name === undefined || each === name);
  if (entries.length > 0) return entries;
  const others = Object.keys(all).join(', ');
  throw new Fault(
    name === undefined
      ? `${lacking} any segmentation yet.`
      : `${lacking} ${quote(name)}${others && `; only for ${others}`}.`,
  );
}

export async function explain(files: string[], flags: ExplainFlags): Promise<void> {
  if (files.length > 0 === (flags.url !== undefined))
    throw new UsageError('Give either files to segment, or the --url of a running Shoal.');
  const segmented = flags.url === undefined ? await fromFiles(files, flags) : clientOf(flags.url);
  if (flags.customer !== undefined) {
    const reasons = await segmented.reasons(flags.customer);
    if (!reasons) throw new Fault(`There is no customer ${quote(flags.customer)}.`);
    for (const [segmentation, { name, reason }] of chosen(
      reasons,
      flags.segmentation,
      'That customer has no segment for',
    )) {
      console.log(printable(`${segmentation}: ${name}. ${reason}`));
    }
    return;
  }
  const summaries = chosen(
    (await segmented.overview()).segmentations,
    flags.segmentation,
    'There is no model for',
  );
  if (!flags.sql) {
    console.log(summaries.map(([name, summary]) => rulesAsText(name, summary)).join('\n\n'));
    return;
  }
  const [[name, { segments, rules }]] = summaries;
  if (!rules)
    throw new UsageError(
      `${name} is not learned: its rules are those in the config. Choose another with --segmentation.`,
    );
  console.log(rulesAsSql(name, segments, rules));
}
