import { PEER_PATH, type Service, SIGNATURE_HEADER } from '../../runtime/service.js';
import { HttpError } from '../http-error.js';
import { bodyOf } from '../raw-bodies.js';
import type { Server } from '../route-schema.js';

const ANSWER_PEER = {
  config: { access: 'peer' },
  // A small limit, because the body is read before its signature can be checked. A query holds only
  // a few ids and names.
  bodyLimit: 32_768,
  schema: { hide: true },
} as const;

/** Answers another instance's question about a partition that this instance owns. */
export function addPeerRoute(server: Server, service: Service): void {
  if (!service.answerPeer) return;
  server.post(PEER_PATH, ANSWER_PEER, async (request, reply) => {
    const signature = String(request.headers[SIGNATURE_HEADER]);
    const answer = await service.answerPeer?.({ body: bodyOf(request).toString(), signature });
    if (!answer) throw new HttpError(401, 'Only instances of this deployment may ask here');
    return reply
      .type('application/json')
      .header(SIGNATURE_HEADER, answer.signature)
      .send(answer.body);
  });
}
