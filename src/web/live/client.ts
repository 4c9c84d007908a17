import type { Destinations, Undelivered } from '../../audiences/outbox/delivery.js';
import type { Draft, Preview } from '../../audiences/preview.js';
import type { Audiences } from '../../audiences/summary.js';
import type { ImportSummary, UndoResult } from '../../engine/import-summary.js';
import type { CustomerRecord, Transition } from '../../engine/records.js';
import type { SalesPage } from '../../engine/sales-list.js';
import type { PageData } from '../../report/page-data.js';
import type {
  AudienceDefinition,
  CampaignRules,
  Corrections,
  Lookup,
  UploadLine,
  Vocabulary,
} from '../../report/page-messages.js';
import type { MemberList } from '../members.js';

const TIMEOUT_MS = 30_000;
const SLOW_TIMEOUT_MS = 120_000;

/** The service responded with an error status. */
export class Refused extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Whether a change was refused because the audience has changed since the user loaded it. */
export const isConflict = (error: unknown): error is Refused =>
  error instanceof Refused && (error.status === 409 || error.status === 412);

export interface SavedAudience {
  definition: AudienceDefinition;
  /** Null for an audience of the config. */
  revision: number | null;
}

type Query = Record<string, string>;

interface Options extends RequestInit {
  headers?: Query;
  /**
   * The tokens that may make the request, if the read token may not. It is used in the error
   * message.
   */
  needs?: string;
}

const FULL = 'SHOAL_TOKEN';
const CAMPAIGN = 'SHOAL_CAMPAIGN_TOKEN or SHOAL_TOKEN';

const audiencePath = (name: string): string => `audiences/${encodeURIComponent(name)}`;
const destinationPath = (name: string): string => `destinations/${encodeURIComponent(name)}`;

const conditionOn = (revision: number | null): Query =>
  revision === null ? { 'if-none-match': '*' } : { 'if-match': `"${revision}"` };

type AudienceAnswer = AudienceDefinition & Pick<SavedAudience, 'revision'>;

const savedOf = ({ revision, ...definition }: AudienceAnswer): SavedAudience => ({
  definition,
  revision,
});

async function* linesOf({ body }: Response): AsyncIterable<string[]> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ''; reader; ) {
    const { done, value } = await reader.read();
    if (done) return;
    const lines = (rest + value).split('\n');
    rest = lines.pop() ?? '';
    yield lines.filter(Boolean);
  }
}

/** The page's side of the HTTP API. Paths are relative, so a proxy may serve it under a prefix. */
export class Client {
  #latest: { tag: string; data: PageData } | undefined;

  constructor(readonly token: string | undefined) {}

  /** Returns the same object as last time if nothing has changed. */
  async data(): Promise<PageData> {
    const latest = this.#latest;
    const headers: Query = latest ? { 'if-none-match': latest.tag } : {};
    const response = await this.#request(
      'page/data',
      {},
      { headers, signal: AbortSignal.timeout(SLOW_TIMEOUT_MS) },
    );
    if (latest && response.status === 304) return latest.data;
    this.#latest = { tag: response.headers.get('etag') ?? '', data: await response.json() };
    return this.#latest.data;
  }

  lookUp(id: string): Promise<Lookup> {
    return this.#json('page/customer', { id });
  }

  salesAfter(id: string, cursor: string): Promise<SalesPage> {
    return this.#json('page/customer/sales', { id, cursor });
  }

  async customerData(id: string): Promise<Blob> {
    const text = JSON.stringify(await this.#json('page/customer/data', { id }), null, 2);
    return new Blob([text], { type: 'application/json' });
  }

  audiences(): Promise<Audiences> {
    return this.#json('audiences');
  }

  /** Null if there is no such audience. */
  audience(name: string): Promise<SavedAudience | null> {
    return this.#json<AudienceAnswer>(audiencePath(name)).then(savedOf, (error) => {
      if (error instanceof Refused && error.status === 404) return null;
      throw error;
    });
  }

  /** Replaces that revision or, with null, creates the audience. */
  async saveAudience(
    name: string,
    definition: AudienceDefinition,
    revision: number | null,
  ): Promise<SavedAudience> {
    const headers = { 'content-type': 'application/json', ...conditionOn(revision) };
    const options = { method: 'PUT', headers, body: JSON.stringify(definition), needs: CAMPAIGN };
    return savedOf(await this.#json(audiencePath(name), {}, options));
  }

  async deleteAudience(name: string, revision: number | null): Promise<void> {
    const options = { method: 'DELETE', headers: conditionOn(revision), needs: CAMPAIGN };
    await this.#request(audiencePath(name), {}, options);
  }

  /** Resolves with the number of customers whose changes were queued again. */
  resend(name: string): Promise<number> {
    return this.#resendAt(audiencePath(name));
  }

  preview(draft: Draft): Promise<Preview> {
    const query = Object.entries(draft).map(([name, value]) => [name, String(value)]);
    return this.#json('audiences/preview', Object.fromEntries(query));
  }

  vocabulary(): Promise<Vocabulary> {
    return this.#json('page/vocabulary');
  }

  campaignRules(): Promise<CampaignRules> {
    return this.#json('page/campaign-rules');
  }

  destinations(): Promise<Destinations> {
    return this.#json('destinations');
  }

  async undelivered(destination: string): Promise<Blob> {
    return (await this.#request(`${destinationPath(destination)}/undelivered`, {})).blob();
  }

  /** Stops reading the list once it has `limit` messages. */
  async firstUndelivered(destination: string, limit: number): Promise<Undelivered[]> {
    const [first, reading]: [string[], AbortController] = [[], new AbortController()];
    const path = `${destinationPath(destination)}/undelivered`;
    for await (const lines of linesOf(await this.#request(path, {}, { signal: reading.signal })))
      if (first.push(...lines) >= limit) break;
    reading.abort();
    return first.slice(0, limit).map((line) => JSON.parse(line));
  }

  /** Like `resend`, for all undelivered messages to one destination. */
  resendTo(destination: string): Promise<number> {
    return this.#resendAt(destinationPath(destination));
  }

  adopt(segmentation: string, proposal: number): Promise<{ moved: number }> {
    return this.#json(
      `segments/${encodeURIComponent(segmentation)}/adopt`,
      { proposal: String(proposal) },
      { method: 'POST', needs: CAMPAIGN },
    );
  }

  async imports(): Promise<ImportSummary[]> {
    return (await this.#json<{ imports: ImportSummary[] }>('imports')).imports;
  }

  /** Resolves once the undo has ended. */
  async undo(name: string, isDryRun: boolean): Promise<UndoResult> {
    const query = {
      import: name,
      dryRun: String(isDryRun),
      id: crypto.getRandomValues(new Uint32Array(4)).join('-'),
    };
    for (;;) {
      const result = await this.#json<UndoResult>('undo', query, { method: 'POST', needs: FULL });
      if (result.isDone) return result;
    }
  }

  async *upload(
    file: File,
    corrections: Corrections,
    isLoad: boolean,
    signal: AbortSignal,
  ): AsyncIterable<UploadLine> {
    const query = {
      name: file.name,
      modifiedAt: String(Math.max(0, file.lastModified)),
      corrections: JSON.stringify(corrections),
      load: String(isLoad),
    };
    const headers = { 'content-type': 'application/octet-stream' };
    const response = await this.#request('page/upload', query, {
      method: 'POST',
      headers,
      body: file,
      needs: FULL,
      signal,
    });
    for await (const lines of linesOf(response)) yield* lines.map((line) => JSON.parse(line));
  }

  /** `of` is the path of a segment, an audience or a segmentation's movement. */
  members(of: string[], query: Query = {}): MemberList {
    const path = `${of.map(encodeURIComponent).join('/')}/customers`;
    return {
      csv: async () => (await this.#request(path, { ...query, format: 'csv' })).blob(),
      first: async (limit) => {
        const { members, next } = await this.#json<{
          members: CustomerRecord[];
          next: string | null;
        }>(path, { ...query, limit: String(limit) });
        const customers = members.map(({ customerId, features }) => ({
          id: customerId,
          ...features,
        }));
        return { customers, hasMore: next !== null };
      },
    };
  }

  /**
   * Streams transitions from now on. It uses `fetch`, because `EventSource` cannot send the token.
   */
  async *transitions(signal: AbortSignal): AsyncIterable<Transition[]> {
    for await (const lines of linesOf(await this.#request('transitions', {}, { signal })))
      yield lines
        .filter((line) => line.startsWith('data:'))
        .map((line) => JSON.parse(line.slice(5)))
        // Skip other events, such as the notice of a gap.
        .filter((data) => 'customerId' in data);
  }

  async #resendAt(path: string): Promise<number> {
    const options = { method: 'POST', needs: FULL };
    return (await this.#json<{ customers: number }>(`${path}/resend`, {}, options)).customers;
  }

  async #json<Answer>(path: string, query: Query = {}, options: Options = {}): Promise<Answer> {
    return (
      await this.#request(path, query, { ...options, signal: AbortSignal.timeout(TIMEOUT_MS) })
    ).json();
  }

  async #request(path: string, query: Query, { needs, ...init }: Options = {}): Promise<Response> {
    const headers = {
      ...init.headers,
      ...(this.token && { authorization: `Bearer ${this.token}` }),
    };
    const url = `${path}?${new URLSearchParams(query)}`;
    const response = await fetch(url, { ...init, headers, cache: 'no-store' }).catch(() => {
      throw new Error('Shoal does not answer.');
    });
    if (response.ok || response.status === 304) return response;
    const { error = `The answer was ${response.status}` } = await response.json().catch(() => ({}));
    const advice =
      response.status === 403 && needs && this.token ? ` Sign in with ${needs} to do this.` : '';
    throw new Refused(response.status, `${error.replace(/\.$/, '')}.${advice}`);
  }
}
