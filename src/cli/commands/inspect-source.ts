import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { count } from '../../base/count-text.js';
import { Fault, messageOf, UsageError } from '../../base/errors.js';
import { configText } from '../../config/config-text.js';
import { toSettings } from '../../config/to-settings.js';
import { printable, Refusal } from '../../events/refusal.js';
import { partsOf } from '../../http/source-parts.js';
import { Message } from '../../ingest/sources/message.js';
import { isAnonymous, type Mapped, Source } from '../../ingest/sources/source.js';
import { noMessages } from '../../metrics/source-metrics.js';
import { type ConfigFlags, configFrom } from '../flags.js';

const MOST_BYTES = 256 * 2 ** 20;

async function bytesOf(file: string): Promise<Buffer> {
  let bytes: Buffer;
  try {
    bytes = await (file === '-' ? buffer(process.stdin) : readFile(file));
    if (bytes[0] === 0x1f && bytes[1] === 0x8b)
      bytes = gunzipSync(bytes, { maxOutputLength: MOST_BYTES });
  } catch (error) {
    throw new Fault(`Cannot read ${file}: ${messageOf(error)}`);
  }
  // Windows PowerShell saves UTF-16.
  const isWide = bytes.length > 1 && [0xfffe, 0xfeff].includes(bytes.readUInt16BE());
  return isWide ? Buffer.from(configText(file, bytes)) : bytes;
}

function lineOf({ wire, event }: Mapped): string {
  const iso = (time: number | undefined): string | undefined =>
    time === undefined ? undefined : new Date(time).toISOString();
  const { type, id, customerId, orderId, time, order, currency } = event;
  const times = { time: iso(time), updatedAt: iso(order?.updatedAt) };
  return printable(JSON.stringify({ ...wire, type, id, customerId, orderId, currency, ...times }));
}

/** Prints the events that saved messages give. All else goes to stderr, so the output can be sent. */
export async function inspectSource(
  name: string,
  files: string[],
  flags: ConfigFlags,
): Promise<void> {
  const config = await configFrom(flags);
  if (!Object.hasOwn(config.sources, name)) {
    const names = Object.keys(config.sources).join(', ');
    throw new UsageError(
      `--source: the config has no source ${name}. ${names ? `It has ${names}.` : 'Pass one with sources, by --config.'}`,
    );
  }
  const source = new Source(name, config.sources[name], toSettings(config));
  const counts = noMessages();
  for (const file of files) {
    const parts = partsOf(source, await bytesOf(file), {});
    if (parts.length === 0) throw new Fault(`${file} holds no message.`);
    for (const [index, { body }] of parts.entries()) {
      const mapped = source.read(new Message(body, Date.now()), Date.now());
      if (mapped instanceof Refusal) {
        counts.refused++;
        console.error(printable(`${file}, message ${index + 1}: ${mapped.reason}`));
        continue;
      }
      counts[mapped.length > 0 ? 'taken' : 'ignored']++;
      if (isAnonymous(mapped)) counts.anonymous++;
      for (const each of mapped) console.log(lineOf(each));
    }
  }
  const { taken, anonymous, ignored, refused } = counts;
  const summary = `${count(taken)} taken${anonymous > 0 ? ` (${count(anonymous)} with no customer)` : ''}, ${count(ignored)} ignored, ${count(refused)} refused.`;
  if (refused > 0) throw new Fault(summary);
  console.error(summary);
}
