import type { OverloadReason } from '../metrics/overload-metrics.js';

/** The client uses this message to tell an unknown customer from a wrong URL. */
export const NO_SUCH_CUSTOMER = 'No such customer';

/** An error response. The server sends its message as `{"error": …}`. */
export class HttpError extends Error {
  constructor(
    readonly statusCode: number,
    message: string,
  ) {
    super(message);
  }
}

/** A 429 response caused by overload. The server logs and counts it. */
export class Overloaded extends HttpError {
  constructor(
    readonly reason: OverloadReason,
    message: string,
  ) {
    super(429, message);
  }
}

/** Returns the result of a customer lookup, or throws a 404. */
export async function known<Found>(asked: Promise<Found | null>): Promise<Found> {
  const found = await asked;
  if (!found) throw new HttpError(404, NO_SUCH_CUSTOMER);
  return found;
}
