import type { IncomingMessage } from 'node:http';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Destinations } from '../audiences/outbox/delivery.js';
import type { Preview } from '../audiences/preview.js';
import type { Audiences } from '../audiences/summary.js';
import { codeOf, Fault, messageOf } from '../base/errors.js';
import type { CustomerData } from '../engine/customer-data.js';
import type { ImportSummary, UndoResult } from '../engine/import-summary.js';
import type { Overview } from '../engine/overview.js';
import type { CustomerRecord, Reasons } from '../engine/records.js';
import type { RowCounts } from '../engine/row-counts.js';
import { printable } from '../events/refusal.js';
import type { DeadLetter, Resent } from '../runtime/dead-letter.js';
import { exchange, type Outgoing } from '../runtime/exchange.js';
import type { Rejection } from '../runtime/imports/send-rows.js';
import type { MemberPage, MembersQuery } from '../runtime/members.js';
import type { Adoption } from '../runtime/question.js';
import type { UndoQuery } from '../runtime/sales.js';
import { NO_SUCH_CUSTOMER } from './http-error.js';
import type { ClientTokens } from './tokens.js';

type Delivering = 'audiences' | 'destinations';

/** How long requests are retried: long enough for a restart. */
const RETRY_FOR_MS = 30_000;
const SILENCE_MS = 90_000;

const TOKEN_HINT =
  ' Set SHOAL_TOKEN, or SHOAL_READ_TOKEN to only read, SHOAL_SEND_TOKEN to only send events, or SHOAL_CAMPAIGN_TOKEN to adopt a proposal.';

/** With neither a segment nor an audience, the list holds every customer. */
type List = Pick<MembersQuery, 'segment' | 'audience'>;

/** Encodes dots too, because a proxy would treat an id of `..` as a relative path. */
const encode = (part: string): string => encodeURIComponent(part).replaceAll('.', '%2E');

function listPath({ segment, audience }: List): string {
  if (audience !== undefined) return `/audiences/${encode(audience)}/customers`;
  return segment
    ? `/segments/${encode(segment.segmentation)}/${encode(segment.name)}/customers`
    : '/customers';
}

/** An HTTP client for a running Shoal. */
export class ShoalClient {
  readonly #url: string;
  readonly #tokens: ClientTokens;
  #hasConnected = false;

  constructor(url: string, tokens: ClientTokens) {
    this.#url = url.replace(/\/(events\/?)?$/, '');
    this.#tokens = tokens;
  }

  /** Posts JSON events. Retries are safe only for events that have ids. */
  async send(events: readonly (Buffer | string)[]): Promise<Rejection[]> {
    const body = events.length === 1 ? events[0] : events.join('\n');
    return this.#post('/events', body);
  }

  resend(letter: Resent): Promise<Rejection[]> {
    const body = JSON.stringify({ ...letter, value: letter.value.toString('base64') });
    return this.#post('/dead-letters/resend', body);
  }

  async overview(): Promise<Overview> {
    return (await this.#json('/segments')) as Overview;
  }

  async adopt(segmentation: string, proposal: number | undefined): Promise<Adoption> {
    const query = proposal === undefined ? '' : `?proposal=${proposal}`;
    const path = `/segments/${encode(segmentation)}/adopt${query}`;
    return (await this.#json(path, 'POST', this.#tokens.campaign)) as Adoption;
  }

  /** Resolves with the closure's last day. */
  async confirmClosure(until: string | undefined): Promise<string> {
    const query = until === undefined ? '' : `?until=${encodeURIComponent(until)}`;
    return ((await this.#json(`/closure${query}`, 'POST')) as { until: string }).until;
  }

  async customer(id: string): Promise<CustomerRecord | undefined> {
    return (await this.#json(`/customers/${encode(id)}`)) as CustomerRecord | undefined;
  }

  async data(id: string): Promise<CustomerData | undefined> {
    return (await this.#json(`/customers/${encode(id)}/data`)) as CustomerData | undefined;
  }

  async imports(): Promise<ImportSummary[]> {
    return ((await this.#json('/imports')) as { imports: ImportSummary[] }).imports;
  }

  /** Uses the token for sending events, because that may be the only one that the sender has. */
  async importRows(origin: string): Promise<RowCounts> {
    return (await this.#json(
      `/imports/rows?${new URLSearchParams({ origin })}`,
      'GET',
      this.#tokens.write,
    )) as RowCounts;
  }

  /** Resolves once the undo has ended. */
  async undo(query: UndoQuery): Promise<UndoResult> {
    const given = Object.entries(query).filter(([, value]) => value !== undefined);
    for (;;) {
      const result = (await this.#json(
        `/undo?${new URLSearchParams(given)}`,
        'POST',
      )) as UndoResult;
      if (result.isDone) return result;
    }
  }

  async reasons(customerId: string): Promise<Reasons | undefined> {
    return (await this.#json(`/customers/${encode(customerId)}/reasons`)) as Reasons | undefined;
  }

  async *members(list: List): AsyncIterable<MemberPage['members']> {
    for (let from: string | null = ''; from !== null; ) {
      const page = (await this.#json(`${listPath(list)}?limit=1000${from}`)) as MemberPage;
      yield page.members;
      from = page.next === null ? null : `&cursor=${page.next}`;
    }
  }

  async *membersAsCsv(list: List): AsyncIterable<Buffer> {
    const response = await this.#stream(`${listPath(list)}?format=csv`, 'text/csv');
    yield* this.#unbroken<Buffer>(response);
  }

  async audiences(): Promise<Audiences> {
    return (await this.#json('/audiences')) as Audiences;
  }

  async preview(when: string): Promise<Preview> {
    return (await this.#json(`/audiences/preview?when=${encodeURIComponent(when)}`)) as Preview;
  }

  async destinations(): Promise<Destinations> {
    return (await this.#json('/destinations')) as Destinations;
  }

  /** As JSON Lines. */
  async *undelivered(of: Delivering, name: string): AsyncIterable<Buffer> {
    const path = `/${of}/${encode(name)}/undelivered`;
    yield* this.#unbroken<Buffer>(await this.#stream(path, 'application/x-ndjson'));
  }

  async resendUndelivered(of: Delivering, name: string): Promise<number> {
    const answer = await this.#json(`/${of}/${encode(name)}/resend`, 'POST');
    return (answer as { customers: number }).customers;
  }

  async *deadLetters(): AsyncIterable<DeadLetter> {
    const input = await this.#stream('/dead-letters', 'application/x-ndjson');
    for await (const line of this.#unbroken(createInterface({ input }))) {
      const letter = JSON.parse(line);
      yield {
        ...letter,
        value: letter.value === null ? null : Buffer.from(letter.value, 'base64'),
      };
    }
  }

  async *backup(hasOnlyErasures: boolean): AsyncIterable<Buffer> {
    const path = hasOnlyErasures ? '/backup?only=erasures' : '/backup';
    yield* this.#unbroken<Buffer>(await this.#stream(path, 'application/octet-stream', 'POST'));
  }

  async #post(path: string, body: Buffer | string): Promise<Rejection[]> {
    const response = await this.#request(path, { method: 'POST', body });
    const answer = await this.#text(response);
    if (!answer.startsWith('{"accepted":')) throw this.#refused(path, response, answer);
    return JSON.parse(answer).rejected;
  }

  /** Returns undefined for an unknown customer. */
  async #json(path: string, method = 'GET', token?: string): Promise<unknown> {
    const response = await this.#request(path, { method }, token);
    const answer = await this.#text(response);
    if (response.statusCode === 404 && answer.includes(NO_SUCH_CUSTOMER)) return undefined;
    if (response.statusCode !== 200 || !answer.startsWith('{'))
      throw this.#refused(path, response, answer);
    return JSON.parse(answer);
  }

  async #stream(path: string, type: string, method = 'GET'): Promise<IncomingMessage> {
    const response = await this.#request(path, { method });
    if (response.statusCode === 200 && response.headers['content-type']?.startsWith(type))
      return response;
    throw this.#refused(path, response, await this.#text(response));
  }

  #text(response: IncomingMessage): Promise<string> {
    return text(this.#unbroken(response));
  }

  async *#unbroken<Piece>(pieces: AsyncIterable<Piece>): AsyncIterable<Piece> {
    try {
      yield* pieces;
    } catch (error) {
      throw new Fault(`The answer of ${this.#url} broke off (${messageOf(error)}). Try again.`);
    }
  }

  #refused(path: string, { statusCode = 0 }: IncomingMessage, answer: string): Fault {
    const said = /^\{"error":("(?:[^"\\]|\\.)*")\}$/.exec(answer)?.[1];
    const reason = printable(said ? JSON.parse(said) : answer.slice(0, 200));
    const isDenied = statusCode === 401 || statusCode === 403;
    const isShoal = said !== undefined && !/^(No such|This) route/.test(reason);
    const hint = isDenied ? TOKEN_HINT : isShoal ? '' : ' Check --url.';
    return new Fault(`${this.#url}${path.split('?')[0]} answered ${statusCode}: ${reason}.${hint}`);
  }

  /** Retries during overload and restarts, but fails at once if the address has never answered. */
  async #request(
    path: string,
    sent: Pick<Outgoing, 'method' | 'body'> = {},
    token = (sent.method ?? 'GET') === 'GET' ? this.#tokens.read : this.#tokens.write,
  ): Promise<IncomingMessage> {
    const headers: Record<string, string> = token ? { authorization: `Bearer ${token}` } : {};
    const deadline = Date.now() + RETRY_FOR_MS;
    for (;;) {
      let problem: string;
      try {
        const outgoing = { ...sent, headers, silenceMs: SILENCE_MS };
        const response = await exchange(this.#url, path, outgoing);
        this.#hasConnected = true;
        if (response.statusCode !== 429 && response.statusCode !== 503) return response;
        problem = printable(
          `it answers ${response.statusCode} ${(await text(response)).slice(0, 400)}`,
        );
      } catch (error) {
        // For a host name with several addresses, Node throws an AggregateError with no message.
        problem = messageOf(error) || String(codeOf(error));
      }
      if (!this.#hasConnected || Date.now() > deadline) {
        throw new Fault(
          `Cannot reach Shoal at ${this.#url}: ${problem}. Is "shoal serve" running there?`,
        );
      }
      await sleep(500);
    }
  }
}
