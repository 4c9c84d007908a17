import type { Client, SavedAudience } from '../../../live/client.js';

const POLL_MS = 500;

/**
 * Pauses an audience once its current matches have entered, so that its list and its measurement
 * always cover the same customers.
 */
export async function pauseOnceEntered(
  client: Client,
  name: string,
  { definition, revision }: SavedAudience,
): Promise<void> {
  for (;;) {
    const audience = (await client.audiences()).audiences[name];
    // Customers are pending for a few seconds while a table of their attributes is arriving.
    if (audience?.state !== 'running' || (audience.isApplied && audience.pending === 0)) break;
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
  await client.saveAudience(name, { ...definition, paused: true }, revision);
}
