import { unknownVariables } from '../../config/overrides.js';
import { type ConfigFlags, configFrom } from '../flags.js';
import { createLogger } from '../logger.js';
import { runService, terminationSignal } from '../run-service.js';

export async function serve(flags: ConfigFlags): Promise<void> {
  const config = await configFrom(flags);
  const log = await createLogger(config.log.level, config.log.format);
  for (const name of unknownVariables(process.env))
    log.warn(`${name} is not a setting, and is ignored`);
  await runService(config, log, terminationSignal(), async (_service, url) => {
    log.info({ url, data: config.data, brokers: config.kafka.brokers }, `Listening on ${url}`);
  });
  log.info('Stopped');
}
