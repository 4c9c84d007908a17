// A promotion tool that takes webhooks. It checks them with the specification's own library.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';

export const newSecret = () => `whsec_${randomBytes(32).toString('base64')}`;

export class Receiver {
  /** Every request whose signature held, with its `path` and when it came. */
  requests = [];
  /** The changes that were answered with a 2xx, repeats too. */
  taken = [];
  forged = 0;
  /** Gives a status, or a status and headers. A promise that never resolves is a receiver that hangs. */
  answer = (_change) => 204;

  constructor(secret = newSecret()) {
    this.secret = secret;
    this.server = createServer((request, response) =>
      this.#take(request, response).catch(() => response.destroy()),
    );
  }

  async start() {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    this.url = `http://127.0.0.1:${this.server.address().port}`;
    return this;
  }

  stop() {
    this.server.close();
    this.server.closeAllConnections();
  }

  /** What was taken, each id once. */
  get changes() {
    return [...new Map(this.taken.map((change) => [change.id, change])).values()];
  }

  async #take(request, response) {
    const body = await text(request);
    let change;
    try {
      change = new Webhook(this.secret).verify(body, request.headers);
    } catch {}
    if (!change || change.id !== request.headers['webhook-id']) {
      this.forged++;
      response.writeHead(401).end();
      return;
    }
    this.requests.push({ ...change, path: request.url, at: Date.now() });
    const [status, headers] = [await this.answer(change)].flat();
    if (status < 300) this.taken.push(change);
    response.writeHead(status, headers).end();
  }
}

/** By `audience/customer`, their changes in order, as in `entered left`. */
export function storiesOf(changes) {
  const stories = {};
  for (const { audience, customerId, change } of changes) {
    const key = `${audience}/${customerId}`;
    stories[key] = key in stories ? `${stories[key]} ${change}` : change;
  }
  return stories;
}

export const alternates = (story) => /^entered( left entered)*( left)?$/.test(story);
