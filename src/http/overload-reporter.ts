import type { Context } from '../runtime/service.js';
import type { Overloaded } from './http-error.js';

const WARN_EVERY_MS = 60_000;

/** Counts every 429 caused by overload, and logs one per minute for each route and reason. */
export function overloadReporter({
  metrics,
  log,
}: Context): (error: Overloaded, route: string | undefined) => void {
  const warnedAt = new Map<string, number>();
  return ({ reason, message }, route) => {
    metrics.overload.count(reason);
    const key = `${reason} ${route}`;
    if (Date.now() - (warnedAt.get(key) ?? 0) < WARN_EVERY_MS) return;
    warnedAt.set(key, Date.now());
    log.warn({ route, reason }, `A request to ${route} was refused with 429: ${message}`);
  };
}
