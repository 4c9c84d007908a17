// An outside client of the HTTP API, and a shop whose segments are known by arithmetic.
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { createParser } from 'eventsource-parser';
import { pino } from 'pino';
import { expect, onTestFinished } from 'vitest';
import { configSchema } from '../../src/config/schema.js';
import { toSettings } from '../../src/config/to-settings.js';
import { startHttp } from '../../src/http/server.js';
import { Metrics } from '../../src/metrics/metrics.js';
import { EmbeddedService } from '../../src/runtime/embedded/embedded-service.js';
import { purchase } from './sales.js';
import { tempFolder } from './shoal.js';

export const NOON = '2024-03-01T12:00:00Z';

/** Rules need no learning, and nothing else labels: each first sale is exactly one transition. */
export const TIERS = {
  segmentations: {
    ...{ rfm: false, value: false, scores: false, journey: false, promotion: false },
    tier: { rules: { Big: 'monetary >= 100' }, otherwise: 'Small' },
  },
};

/** Every third is Big. */
export function shoppers(count, prefix = 'c') {
  return Array.from({ length: count }, (_, i) => purchase(prefix + i, NOON, i % 3 ? 10 : 100));
}

export const idsOf = (rows) => rows.map((row) => row.customerId ?? row.customer_id).sort();

export const bearer = (token) => ({ authorization: `Bearer ${token}` });

/** Resolves with the response unread. Unlike fetch, it sends any header and any path as given. */
function open(url, path, { body, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const sent = request(url, { path, agent: false, ...options }, resolve).on('error', reject);
    onTestFinished(() => void sent.destroy());
    sent.end(typeof body === 'object' && !Buffer.isBuffer(body) ? JSON.stringify(body) : body);
  });
}

export class Api {
  constructor(url, headers = {}) {
    this.url = url;
    this.headers = headers;
  }

  open(path, options = {}) {
    return open(this.url, path, { ...options, headers: { ...this.headers, ...options.headers } });
  }

  async get(path, options = {}) {
    const response = await this.open(path, options);
    const { statusCode: status, headers } = response;
    const body = await text(response);
    const isJson = body !== '' && headers['content-type']?.startsWith('application/json');
    return { status, headers, body: isJson ? JSON.parse(body) : body };
  }

  post(body, headers = {}) {
    return this.get('/events', { method: 'POST', body, headers });
  }

  /** Sends this much of a body, and never the rest. Gives the function that hangs up. */
  async beginPost(bytes) {
    const options = { method: 'POST', path: '/events', headers: this.headers, agent: false };
    const sent = request(this.url, options).on('error', () => {});
    onTestFinished(() => void sent.destroy());
    await new Promise((resolve) => sent.write(Buffer.alloc(bytes, ' '), resolve));
    return () => sent.destroy();
  }

  async subscribe(lastId) {
    const headers = lastId === undefined ? {} : { 'last-event-id': lastId };
    const response = await this.open('/transitions', { headers });
    expect(response.statusCode).toBe(200);
    return new Subscription(response.setEncoding('utf8').on('error', () => {}));
  }
}

/** It reads nothing until it is told to. */
class Subscription {
  transitions = [];
  ids = [];
  gaps = 0;

  constructor(response) {
    this.response = response;
  }

  read() {
    const parser = createParser({
      onEvent: ({ event, id, data }) => {
        if (event === 'gap') this.gaps++;
        else if (this.ids.push(id)) this.transitions.push(JSON.parse(data));
      },
    });
    this.response.on('data', (piece) => {
      this.firstId ??= /^id: (.*)/m.exec(piece)[1];
      parser.feed(piece);
    });
    return this;
  }
}

/** Every page of a list, asking each of `apis` in turn. */
export async function pagesOf(apis, path, limit) {
  const pages = [];
  for (let from = ''; from !== null; ) {
    const { status, body } = await apis[pages.length % apis.length].get(
      `${path}?limit=${limit}${from}`,
    );
    expect(status, body.error).toBe(200);
    pages.push(body.members);
    from = body.next && `&cursor=${body.next}`;
  }
  return pages;
}

/** The embedded service behind HTTP, in this process, where a test can reach into it. */
export async function serveHere(settings = TIERS, tokens = undefined) {
  const config = configSchema.parse({ ...settings, data: tempFolder(), http: { port: 0 } });
  const logged = [];
  const log = pino({ level: 'warn' }, { write: (line) => logged.push(JSON.parse(line)) });
  const context = { config, settings: toSettings(config), metrics: new Metrics(), log };
  const service = await EmbeddedService.start(context);
  const http = await startHttp(service, context, tokens);
  onTestFinished(() => Promise.all([http.close(), service.stop()]));
  return Object.assign(new Api(http.url), { service, logged });
}

/** Gives the check that a value fits the schema at some path of an OpenAPI document. */
export function schemaCheck(document) {
  const ajv = addFormats(new Ajv2020({ strict: false })).addSchema(document, 'api');
  return (path, value) => {
    const pointer = path.map((key) => encodeURIComponent(String(key).replaceAll('/', '~1')));
    const validate = ajv.getSchema(`api#/${pointer.join('/')}`);
    expect(validate, `${path.join(' ')} is described`).toBeDefined();
    return validate(value) || ajv.errorsText(validate.errors);
  };
}
