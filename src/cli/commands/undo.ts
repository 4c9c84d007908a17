import { randomUUID } from 'node:crypto';
import { counted } from '../../base/count-text.js';
import { UsageError } from '../../base/errors.js';
import { clientOf } from '../destination.js';
import { twoDecimals } from '../table.js';

interface UndoFlags {
  url: string;
  source?: string;
  from?: string;
  to?: string;
  dryRun?: boolean;
}

export async function undo(name: string | undefined, { url, ...flags }: UndoFlags): Promise<void> {
  const given = [flags.source, flags.from, flags.to].filter((each) => each !== undefined);
  if (given.length !== (name === undefined ? 3 : 0))
    throw new UsageError('Give the name of an import, or else all of --source, --from and --to.');
  const { source, from, to, dryRun } = flags;
  const { sales, customers, money } = await clientOf(url).undo({
    id: randomUUID(),
    import: name,
    source,
    from,
    to,
    dryRun,
  });
  const what = `${counted(sales, 'sale')} of ${counted(customers, 'customer')}`;
  const change = `${money < 0 ? 'rise' : 'fall'} by ${twoDecimals(Math.abs(money))}`;
  console.log(
    dryRun
      ? `This would take out ${what}, and their money would ${change}. Nothing has changed.`
      : `Took out ${what}, which makes their money ${change}.`,
  );
}
