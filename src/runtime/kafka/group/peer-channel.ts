import { createHmac, randomUUID, timingSafeEqual } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { z } from 'zod';
import { Unavailable } from '../../../base/errors.js';
import { exchange } from '../../exchange.js';
import { type Answer, type Question, questionSchema } from '../../question.js';
import { PEER_PATH, SIGNATURE_HEADER, type Signed } from '../../service.js';

const SILENCE_MS = 5_000;
/** The maximum age of a request. It bounds both replay attacks and the allowed clock skew. */
const FRESH_MS = 5 * 60_000;

const requestSchema = z.object({
  partition: z.int().min(0),
  question: questionSchema,
  time: z.number(),
  /** Makes the request's signature unique, and so also the response's. */
  nonce: z.string(),
});

type Reply<Asked extends Question> = { answer: Answer<Asked> } | { problem: string };

/**
 * Requests and responses between instances. Both are signed with the token, which is never sent. So
 * if a peer's address is reused by another program, that program learns no secret and cannot forge
 * a response.
 */
export class PeerChannel {
  readonly #key: string;

  /** With no token, the signature still keeps two deployments on one machine apart. */
  constructor(token: string | undefined, groupId: string) {
    this.#key = JSON.stringify([token ?? null, groupId]);
  }

  /**
   * Throws `Unavailable` with the owner's own reason, or another error if the owner was not
   * reached.
   */
  async ask<Asked extends Question>(
    url: string,
    partition: number,
    question: Asked,
  ): Promise<Answer<Asked>> {
    const body = JSON.stringify({ partition, question, time: Date.now(), nonce: randomUUID() });
    const signature = this.#sign('request', body);
    const headers = { 'content-type': 'application/json', [SIGNATURE_HEADER]: signature };
    const outgoing = { method: 'POST', headers, body, silenceMs: SILENCE_MS };
    const response = await exchange(url, PEER_PATH, outgoing);
    const signed = {
      body: await text(response),
      signature: `${response.headers[SIGNATURE_HEADER]}`,
    };
    if (!this.#verify(signature, signed)) {
      throw new Error(
        `it answered ${response.statusCode} without this deployment's signature. Give every instance the same SHOAL_TOKEN and the right time`,
      );
    }
    const reply: Reply<Asked> = JSON.parse(signed.body);
    if ('problem' in reply) throw new Unavailable(reply.problem);
    return reply.answer;
  }

  /** Answers a peer's request. Returns undefined if its signature is wrong or it is too old. */
  async receive(
    request: Signed,
    answer: (partition: number, question: Question) => Promise<Answer<Question>>,
  ): Promise<Signed | undefined> {
    if (!this.#verify('request', request)) return undefined;
    const { success, data } = requestSchema.safeParse(JSON.parse(request.body));
    if (success && Math.abs(Date.now() - data.time) > FRESH_MS) return undefined;
    let reply: Reply<Question>;
    try {
      if (!success) throw new Unavailable('The owner runs another version of Shoal');
      reply = { answer: await answer(data.partition, data.question) };
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      reply = { problem: error.message };
    }
    const body = JSON.stringify(reply);
    return { body, signature: this.#sign(request.signature, body) };
  }

  /** `scope` is "request" for a request, and the request's signature for its response. */
  #sign(scope: string, body: string): string {
    return createHmac('sha256', this.#key).update(`${scope}\n`).update(body).digest('base64url');
  }

  #verify(scope: string, { body, signature }: Signed): boolean {
    const [given, expected] = [Buffer.from(signature), Buffer.from(this.#sign(scope, body))];
    return given.length === expected.length && timingSafeEqual(given, expected);
  }
}
