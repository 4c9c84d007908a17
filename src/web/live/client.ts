import type { Audiences, Preview } from '../../audiences/summary.js';
import type { CustomerRecord, Reasons, Transition } from '../../engine/records.js';
import type { PageData } from '../../report/page-data.js';

const TOKEN_KEY = 'shoal-token';
const TIMEOUT_MS = 15_000;
const SLOW_TIMEOUT_MS = 120_000;

/** The service answered, and not with what was asked for. */
export class Refused extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** The page's side of the HTTP API. Paths are relative, so a proxy may serve it under a prefix. */
export class Client {
  #token = stored(() => sessionStorage.getItem(TOKEN_KEY)) ?? undefined;

  get hasToken(): boolean {
    return this.#token !== undefined;
  }

  /** It is kept for this tab only, and never goes into an address. */
  useToken(token: string): void {
    this.#token = token;
    stored(() => sessionStorage.setItem(TOKEN_KEY, token));
  }

  async data(): Promise<PageData> {
    return (await this.#get('page/data', AbortSignal.timeout(SLOW_TIMEOUT_MS))).json();
  }

  async overview(): Promise<PageData['overview']> {
    return (await this.#get('segments', AbortSignal.timeout(TIMEOUT_MS))).json();
  }

  async customer(id: string): Promise<{ record: CustomerRecord; reasons: Reasons } | undefined> {
    const path = `customers/${encodeURIComponent(id)}`;
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    try {
      const record = await (await this.#get(path, signal)).json();
      return { record, reasons: await (await this.#get(`${path}/reasons`, signal)).json() };
    } catch (error) {
      if (error instanceof Refused && error.status === 404) return undefined;
      throw error;
    }
  }

  async audiences(): Promise<Audiences> {
    return (await this.#get('audiences', AbortSignal.timeout(TIMEOUT_MS))).json();
  }

  async preview(when: string): Promise<Preview> {
    const path = `audiences/preview?when=${encodeURIComponent(when)}`;
    return (await this.#get(path, AbortSignal.timeout(TIMEOUT_MS))).json();
  }

  /** `of` is the path of a segment or an audience. */
  async members(...of: string[]): Promise<Blob> {
    const path = `${of.map(encodeURIComponent).join('/')}/customers`;
    return (await this.#get(path, null, { accept: 'text/csv' })).blob();
  }

  /** Transitions from now on, until the stream ends. `EventSource` could not send the token. */
  async *transitions(signal: AbortSignal): AsyncIterable<Transition[]> {
    const { body } = await this.#get('transitions', signal);
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    for (let rest = ''; reader; ) {
      const { done, value } = await reader.read();
      if (done) return;
      const lines = (rest + value).split('\n');
      rest = lines.pop() ?? '';
      yield lines
        .filter((line) => line.startsWith('data:'))
        .map((line) => JSON.parse(line.slice(5)))
        // The stream has notices too.
        .filter((data) => 'customerId' in data);
    }
  }

  async #get(path: string, signal: AbortSignal | null, wanted: Record<string, string> = {}) {
    const headers = { ...wanted, ...(this.#token && { authorization: `Bearer ${this.#token}` }) };
    const response = await fetch(path, { headers, signal, cache: 'no-store' });
    if (response.ok) return response;
    const { error } = await response.json().catch(() => ({}));
    throw new Refused(response.status, error ?? `The answer was ${response.status}`);
  }
}

/** A browser may refuse storage. The token then lasts until the page is loaded again. */
function stored<Value>(use: () => Value): Value | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}
