import { clientOf } from '../destination.js';

export async function closed(flags: { url: string; until?: string }): Promise<void> {
  const until = await clientOf(flags.url).confirmClosure(flags.until);
  console.log(
    `The shop counts as closed up to and including ${until}. Time advances past those days.`,
  );
}
