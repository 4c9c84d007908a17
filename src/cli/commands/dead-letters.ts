import { isUtf8 } from 'node:buffer';
import { once } from 'node:events';
import { count } from '../../base/count-text.js';
import { UsageError } from '../../base/errors.js';
import { printable, REFUSAL_CODES } from '../../events/refusal.js';
import type { DeadLetter, Resent } from '../../runtime/dead-letter.js';
import { type Destination, destinationOf } from '../destination.js';
import { type ConfigFlags, configFrom } from '../flags.js';

interface DeadLetterFlags extends ConfigFlags {
  url?: string;
  code?: string;
  source?: string;
  json?: boolean;
  resend?: boolean;
}

export async function deadLetters(flags: DeadLetterFlags): Promise<void> {
  if (flags.code !== undefined && !REFUSAL_CODES.some((code) => code === flags.code)) {
    throw new UsageError(`--code must be one of ${REFUSAL_CODES.join(', ')}.`);
  }
  const destination = await destinationOf(flags.url, await configFrom(flags));
  async function* chosen(): AsyncIterable<DeadLetter> {
    for await (const letter of destination.deadLetters()) {
      const { code = letter.code, source = letter.source } = flags;
      if (letter.code === code && letter.source === source) yield letter;
    }
  }
  if (flags.resend) await resend(chosen(), destination);
  else if (flags.json) await printAll(chosen());
  else await printByReason(chosen());
}

async function printByReason(letters: AsyncIterable<DeadLetter>): Promise<void> {
  const groups = new Map<string, { total: number; first: DeadLetter }>();
  for await (const letter of letters) {
    // Reasons that differ only in the value that they quote are one reason.
    const kind = letter.reason.replace(
      /(is not JSON|is not Avro).*|".*"|[\d.:TZe+-]*\d[\d.:TZe+-]*/g,
      '$1',
    );
    const group = groups.get(kind) ?? { total: 0, first: letter };
    groups.set(kind, group);
    group.total++;
  }
  if (groups.size === 0) console.log('No dead letters.');
  for (const { total, first } of [...groups.values()].sort((a, b) => b.total - a.total)) {
    const example = `${first.reason} (first at ${first.position})`;
    console.log(printable(`${count(total).padStart(9)}  ${first.code.padEnd(10)}  ${example}`));
  }
}

async function printAll(letters: AsyncIterable<DeadLetter>): Promise<void> {
  for await (const { value, ...letter } of letters) {
    const bytes =
      value && !isUtf8(value)
        ? { base64: value.toString('base64') }
        : { text: value?.toString() ?? null };
    if (!process.stdout.write(`${printable(JSON.stringify({ ...letter, ...bytes }))}\n`)) {
      await once(process.stdout, 'drain');
    }
  }
}

/** All are read before any is sent, or those that are refused again would be met again. */
async function resend(letters: AsyncIterable<DeadLetter>, destination: Destination): Promise<void> {
  const whole: Resent[] = [];
  let skipped = 0;
  for await (const { value, truncated, source, metadata } of letters) {
    if (value?.length && !truncated) whole.push({ value: Buffer.from(value), source, metadata });
    else skipped++;
  }
  let refused = 0;
  for (const letter of whole) refused += (await destination.resend(letter)).length;
  const notes = [
    refused > 0 && `${count(refused)} refused again`,
    skipped > 0 && `${count(skipped)} empty or too large to have been kept whole, and skipped`,
  ];
  console.log([`${count(whole.length)} sent again`, ...notes.filter(Boolean)].join(', '));
}
