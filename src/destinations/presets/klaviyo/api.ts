// Klaviyo's REST API, by its OpenAPI specification (github.com/klaviyo/openapi).
import { z } from 'zod';
import { isEmail } from '../../../customers/address.js';
import { type Answer, failureOf, isSuccess, type Request, tryParse } from '../http-client.js';
import { type ConnectionOptions, type Outcome, type Parcel, RequestFailure } from '../preset.js';
import { TimeSlots } from '../time-slots.js';

const REVISION = '2026-07-15';
const JSON_API = 'application/vnd.api+json';
/**
 * Shoal uses only this share of each rate limit, which applies to the whole account and so to the
 * shop's other tools too.
 */
const USED_SHARE = 0.8;
/** Below Klaviyo's limit of 5 MB per request. */
const BULK_BYTES = 4_500_000;
/** Fewer messages than this are sent singly, which Klaviyo processes sooner. */
const MIN_BULK_SIZE = 20;
const SINGLES_AT_ONCE = 8;

interface Operation {
  method: Request['method'];
  path: string;
  /** The steady limit. Requests that are evenly spaced at this rate stay below the burst limit. */
  perMinute: number;
}

const OPERATIONS = {
  createEvent: { method: 'POST', path: '/api/events', perMinute: 3_500 },
  bulkCreateEvents: { method: 'POST', path: '/api/event-bulk-create-jobs', perMinute: 150 },
  getProfiles: { method: 'GET', path: '/api/profiles', perMinute: 750 },
  updateProfile: { method: 'PATCH', path: '/api/profiles', perMinute: 750 },
  upsertProfile: { method: 'POST', path: '/api/profile-import', perMinute: 750 },
  importProfiles: { method: 'POST', path: '/api/profile-bulk-import-jobs', perMinute: 150 },
  getImport: { method: 'GET', path: '/api/profile-bulk-import-jobs', perMinute: 150 },
} satisfies Record<string, Operation>;

type OperationName = keyof typeof OPERATIONS;

const LOGIN_FAULTS: Record<number, string> = {
  401: 'Klaviyo does not accept the API key (401)',
  403: 'the API key lacks a scope (403): it needs full access to Events, Lists and Profiles',
};

const errorsSchema = z.object({
  errors: z.array(z.object({ source: z.object({ pointer: z.string().nullish() }).nullish() })),
});

/** The JSON pointers of the fields that an error response names. */
const pointersOf = (answer: Answer): string[] =>
  tryParse(answer, errorsSchema)?.errors.flatMap(({ source }) => source?.pointer ?? []) ?? [];

/** The outcome of a message, from the response to its single request. */
export function outcomeOf(answer: Answer): Outcome {
  if (isSuccess(answer)) return 'delivered';
  const field = pointersOf(answer)[0]?.match(/\/([a-z_]+)\/?$/)?.[1];
  if (field === 'email') return { unidentified: 'Klaviyo refuses the e-mail address' };
  if (field === 'phone_number') return { unidentified: 'Klaviyo refuses the phone number' };
  return { refused: `it answered ${answer.status}${field ? ` for the field ${field}` : ''}` };
}

/**
 * The members of a rejected bulk request that the response names, or all of them if it names none.
 */
export function blamedBy<Member>(answer: Answer, members: Member[]): Member[] {
  const indexes = pointersOf(answer).map((pointer) => pointer.match(/\/data\/(\d+)/)?.[1]);
  const blamed = members.filter((_, i) => indexes.includes(String(i)));
  return blamed.length > 0 ? blamed : members;
}

/**
 * Sends only one identifier. With two, Klaviyo may merge profiles, or reject both if one is
 * invalid.
 */
export const identifierOf = (address = ''): Record<string, string> =>
  isEmail(address) ? { email: address } : { phone_number: address };

export const isWorthBulk = ({ length }: Parcel[]): boolean => length >= MIN_BULK_SIZE;

/** The first parcels that are still wanted and fit one bulk request, each with its resource. */
export function packed<Of extends Parcel>(
  parcels: Of[],
  resourceOf: (parcel: Of) => object,
): { members: Of[]; data: object[] } {
  const [members, data]: [Of[], object[]] = [[], []];
  let bytes = 0;
  for (const parcel of parcels.filter((each) => each.isWanted())) {
    const resource = resourceOf(parcel);
    bytes += Buffer.byteLength(JSON.stringify(resource)) + 1;
    if (bytes > BULK_BYTES && members.length > 0) break;
    members.push(parcel);
    data.push(resource);
  }
  return { members, data };
}

/**
 * Sends `SINGLES_AT_ONCE` at a time. After a failure it starts no more, and rejects once the
 * requests in flight have ended.
 */
export async function oneByOne<Of>(parcels: Of[], send: (parcel: Of) => Promise<void>) {
  for (let at = 0; at < parcels.length; at += SINGLES_AT_ONCE) {
    const results = await Promise.allSettled(parcels.slice(at, at + SINGLES_AT_ONCE).map(send));
    for (const result of results) if (result.status === 'rejected') throw result.reason;
  }
}

export class KlaviyoApi {
  readonly #slots = new Map<OperationName, TimeSlots>();

  constructor(private readonly options: ConnectionOptions) {}

  /** Waits until the rate limit lets this partition make one request of this kind. */
  turnFor(name: OperationName): Promise<void> {
    const { http, share } = this.options;
    const slots =
      this.#slots.get(name) ?? new TimeSlots(USED_SHARE * OPERATIONS[name].perMinute, share);
    this.#slots.set(name, slots);
    return http.wait(slots.take());
  }

  /**
   * Resolves if the request is accepted, or is rejected for its content, and otherwise throws a
   * `RequestFailure`. `suffix` is appended to the path.
   */
  async call(name: OperationName, data?: object, suffix = ''): Promise<Answer> {
    const { http, secret } = this.options;
    const { method, path } = OPERATIONS[name];
    const headers = {
      authorization: `Klaviyo-API-Key ${secret}`,
      revision: REVISION,
      accept: JSON_API,
      'content-type': JSON_API,
    };
    const body = data && JSON.stringify({ data });
    const answer = await http.send({ method, path: path + suffix, headers, body });
    if (isSuccess(answer) || [400, 409, 413, 422].includes(answer.status)) return answer;
    const loginFault = LOGIN_FAULTS[answer.status];
    if (loginFault) throw new RequestFailure(loginFault, 'login');
    throw failureOf(answer, answer.status === 429 ? 'throttled' : 'failed');
  }

  async get(name: OperationName, suffix: string): Promise<Answer> {
    await this.turnFor(name);
    return this.call(name, undefined, suffix);
  }
}
