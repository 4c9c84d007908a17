import { createInterface } from 'node:readline';
import { count } from '../../base/count-text.js';
import { Fault } from '../../base/errors.js';
import { printable } from '../../events/refusal.js';
import { clientOf } from '../destination.js';
import { formatInflows } from '../proposal-text.js';

interface AdoptFlags {
  url: string;
  proposal?: string;
  dryRun?: boolean;
  yes?: boolean;
}

/** The end of input, and Ctrl-C, are a no. */
async function agrees(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await new Promise<string>((resolve) => {
    terminal.once('close', () => resolve('')).question(`${question} [y/N] `, resolve);
  });
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}

export async function adopt(name: string, flags: AdoptFlags): Promise<void> {
  const client = clientOf(flags.url);
  const { segmentations } = await client.overview();
  const names = Object.keys(segmentations);
  if (!names.includes(name)) {
    const others = names.join(', ') || 'none yet';
    throw new Fault(printable(`No segmentation ${name} has segments; there are: ${others}.`));
  }
  const { proposal } = segmentations[name];
  if (!proposal) throw new Fault(`${name} has no proposal.`);
  if (flags.proposal !== undefined && flags.proposal !== String(proposal.id))
    throw new Fault(
      printable(
        `Proposal ${flags.proposal} no longer waits: ${name} now has proposal ${proposal.id}. Nothing has changed.`,
      ),
    );
  console.log(
    `Proposal ${proposal.id}: ${printable(proposal.reason)}\n\n${formatInflows(proposal)}\n`,
  );
  if (flags.dryRun) {
    console.log(`It would move about ${count(proposal.moved)}. Nothing has changed.`);
    return;
  }
  const asks = process.stdin.isTTY && !flags.yes;
  if (asks && !(await agrees(`Adopt it, and move about ${count(proposal.moved)}?`))) {
    console.log('Nothing has changed.');
    return;
  }
  // By its id, so that what is adopted is what was just shown.
  const { moved, modelVersion } = await client.adopt(name, proposal.id);
  console.log(`Adopted, as version ${modelVersion} of ${name}. About ${count(moved)} will move.`);
}
