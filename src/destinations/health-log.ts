// Log messages about destinations. They never include a customer, a URL or a secret.
import type { Log } from '../base/log.js';
import { secretOfDestination } from '../config/secrets.js';
import { audienceOfWebhook } from '../models/definitions/destination.js';
import type { HealthState } from './health.js';

function wordsFor(destination: string) {
  const audience = audienceOfWebhook(destination);
  const command = (flag: string): string =>
    `"shoal ${audience ? 'audiences' : 'destinations'} --${flag} ${audience ?? destination}"`;
  return audience
    ? { details: { audience }, subject: 'The webhook', command }
    : { details: { destination }, subject: 'The destination', command };
}

export function logHealth(
  log: Log,
  destination: string,
  state: HealthState,
  failure: string | null,
) {
  const { details, subject, command } = wordsFor(destination);
  if (state === 'up') log.info(details, `${subject} accepts changes again`);
  else if (state === 'down') log.warn(details, `${subject} is down (${failure}); its changes wait`);
  else if (state === 'disabled')
    log.warn(
      details,
      `${subject} answered 410 Gone, so it is disabled and its changes are kept. ${command('resend')} enables it and sends them`,
    );
  else
    log.error(
      details,
      `Delivery has stopped: ${failure}. Nothing is lost meanwhile. Fix the key's rights, or put a new one in ${secretOfDestination(destination)} and restart Shoal`,
    );
}

export function logKept(log: Log, destination: string, customers: number): void {
  const { details, subject, command } = wordsFor(destination);
  log.warn(
    { ...details, customers },
    `${subject} is no longer in the config. Its undelivered changes are kept: ${command('undelivered')} lists them, and --resend sends them once it is back`,
  );
}
