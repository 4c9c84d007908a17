import { UsageError } from '../base/errors.js';
import type { Config } from '../config/schema.js';
import { readSecret, secretOfSource } from '../config/secrets.js';
import { PRESETS } from '../ingest/sources/presets/all.js';

/**
 * The secret of each source that has one. Throws for a preset without one, which would reject every
 * webhook.
 */
export function sourceSecrets({ sources }: Config): Map<string, string> {
  const secrets = new Map<string, string>();
  for (const [name, { preset, topic, url }] of Object.entries(sources)) {
    const variable = secretOfSource(name);
    const secret = readSecret(variable);
    if (secret !== undefined) secrets.set(name, secret);
    if (preset && secret === undefined && topic === undefined) {
      throw new UsageError(
        `The source ${name} cannot check what ${preset} sends without its secret. Set ${variable} or ${variable}_FILE.`,
      );
    }
    if (preset && secret !== undefined && PRESETS[preset].needsUrl && url === undefined) {
      throw new UsageError(
        `The signatures of ${preset} cover the address that it posts to. Set sources.${name}.url to exactly that.`,
      );
    }
  }
  return secrets;
}
