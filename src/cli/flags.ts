import { loadSettings } from '../config/load-config.js';
import { assignmentOverride } from '../config/overrides.js';
import type { Config } from '../config/schema.js';

/** The flags that stand for settings. */
export interface ConfigFlags {
  config?: string;
  data?: string;
  port?: number;
  host?: string;
  advertisedUrl?: string;
  brokers?: string[];
  registry?: string;
  workers?: number;
  k?: string;
  horizon?: string;
  logLevel?: string;
  set?: string[];
}

export async function configFrom(flags: ConfigFlags, env = process.env): Promise<Config> {
  return (await settingsFrom(flags, env)).config;
}

export async function settingsFrom(
  flags: ConfigFlags,
  env = process.env,
): ReturnType<typeof loadSettings> {
  const horizon = flags.horizon === undefined ? undefined : Number(flags.horizon);
  const k = flags.k === undefined || flags.k === 'auto' ? flags.k : Number(flags.k);
  return loadSettings(
    flags.config,
    [
      ...(await Promise.all((flags.set ?? []).map(assignmentOverride))),
      { flag: '--data', path: ['data'], value: flags.data },
      { flag: '--port', path: ['http', 'port'], value: flags.port },
      { flag: '--host', path: ['http', 'host'], value: flags.host },
      { flag: '--advertised-url', path: ['http', 'advertisedUrl'], value: flags.advertisedUrl },
      { flag: '--brokers', path: ['kafka', 'brokers'], value: flags.brokers },
      { flag: '--registry', path: ['kafka', 'registry'], value: flags.registry },
      { flag: '--workers', path: ['workers'], value: flags.workers },
      { flag: '--k', path: ['segmentations', 'rfm', 'k'], value: k },
      { flag: '--horizon', path: ['forecast', 'horizonDays'], value: horizon },
      { flag: '--log-level', path: ['log', 'level'], value: flags.logLevel },
    ],
    env,
  );
}
