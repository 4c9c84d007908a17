import { Fault, UsageError } from '../../base/errors.js';
import { printable, quote } from '../../events/refusal.js';
import { clientOf } from '../destination.js';

export async function get(id: string, { url, all }: { url: string; all?: boolean }): Promise<void> {
  if (id === '') throw new UsageError('The customer id is empty.');
  const record = await (all ? clientOf(url).data(id) : clientOf(url).customer(id));
  if (!record) throw new Fault(`There is no customer ${quote(id)}.`);
  console.log(JSON.stringify(record, null, 2).split('\n').map(printable).join('\n'));
}
