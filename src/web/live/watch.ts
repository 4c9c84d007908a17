import type { Overview } from '../../engine/overview.js';
import type { PageData } from '../../report/page-data.js';
import type { Shell } from '../shell.js';
import { type Client, Refused } from './client.js';
import type { Feed } from './feed.js';
import { askForToken } from './sign-in.js';

/** Sizes are cheap to ask for. The samples behind the charts are not. */
const OVERVIEW_MS = 2_000;
const DATA_MS = 8_000;
const FEED_MS = 400;
/** A new model may move millions. The feed then skips ahead, rather than read them all. */
const STREAM_LIMIT = 5_000;

const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

const isUnwelcome = (error: unknown): error is Refused =>
  error instanceof Refused && (error.status === 401 || error.status === 403);

/** Keeps the page in step with the service for as long as it is open. */
export class Watch {
  #data: PageData | undefined;
  #dataDue = 0;
  #stream: AbortController | undefined;

  constructor(
    private readonly shell: Shell,
    private readonly client: Client,
    private readonly feed: Feed,
  ) {}

  async run(): Promise<never> {
    setInterval(() => this.shell.isPaused || this.feed.refresh(), FEED_MS);
    for (;;) {
      try {
        // A browser allows few connections to one host, so a tab out of sight gives up its own.
        if (this.#data && (document.hidden || this.shell.isPaused)) this.#stream?.abort();
        else await this.#poll();
      } catch (error) {
        this.#stream?.abort();
        this.#dataDue = 0;
        if (isUnwelcome(error)) {
          await this.#signIn(error);
          continue;
        }
        this.#report(error);
      }
      await sleep(OVERVIEW_MS);
    }
  }

  async #poll(): Promise<void> {
    const overview = await this.client.overview();
    this.#stream ??= this.#listen();
    const counted = (each: Overview | undefined): string =>
      Object.entries(each?.segmentations ?? {})
        .flatMap(([name, { population }]) => (population.size > 0 ? name : []))
        .join();
    const hasDoubled = overview.customers > 2 * (this.#data?.overview.customers ?? 0);
    const isBehind =
      hasDoubled || !counted(overview) || counted(overview) !== counted(this.#data?.overview);
    if (!this.#data || isBehind || Date.now() >= this.#dataDue) {
      this.#data = await this.client.data();
      this.#dataDue = Date.now() + DATA_MS;
    }
    this.shell.update(this.#data, overview);
    this.shell.setStatus('live');
  }

  #listen(): AbortController {
    const stream = new AbortController();
    const read = async (): Promise<void> => {
      let left = STREAM_LIMIT;
      for await (const page of this.client.transitions(stream.signal)) {
        this.feed.add(page);
        left -= page.length;
        if (left <= 0) stream.abort();
      }
    };
    // The next poll opens it again, or says what is wrong.
    read()
      .catch(() => {})
      .finally(() => {
        this.#stream = undefined;
      });
    return stream;
  }

  async #signIn({ status, message }: Refused): Promise<void> {
    this.#data = undefined;
    this.shell.setStatus('locked');
    const problem = status === 401 ? 'That token was not accepted.' : `${message}.`;
    const show = this.shell.cover.bind(this.shell);
    this.client.useToken(await askForToken(show, this.client.hasToken ? problem : undefined));
  }

  #report(error: unknown): void {
    const stale = this.#data ? ' These are the last figures that it gave.' : '';
    if (error instanceof Refused && error.status === 503)
      this.shell.setStatus(
        'waiting',
        `Shoal is not ready: ${error.message}. Trying again.${stale}`,
      );
    else {
      const cause =
        error instanceof Refused ? `Shoal failed: ${error.message}` : 'Shoal does not answer';
      this.shell.setStatus('disconnected', `${cause}. Trying again.${stale}`);
    }
  }
}
