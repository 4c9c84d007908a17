import { PEER_PATH, type Service, SIGNATURE_HEADER } from '../../service/service.js';
import { HttpError } from '../http-error.js';
import type { Operation, Routes } from '../operation.js';
import { readBody } from '../read-body.js';

/** A question holds a few ids and names. It is read before its sender is known. */
const MAX_BODY_BYTES = 32_768;

const ANSWER_PEER = {
  id: 'answerPeer',
  method: 'POST',
  path: PEER_PATH,
  summary: 'Answer another instance about a partition of this one. Not public',
  access: 'peer',
  responses: {},
} satisfies Operation;

export function addPeerRoute(routes: Routes, service: Service): void {
  if (!service.answerPeer) return;
  routes.withBodies(
    (request) => readBody(request, MAX_BODY_BYTES),
    (scope) =>
      scope.add(ANSWER_PEER, async (_input, reply, { body, headers }) => {
        const request = { body: String(body ?? ''), signature: String(headers[SIGNATURE_HEADER]) };
        const answer = await service.answerPeer?.(request);
        if (!answer) throw new HttpError(401, 'Only instances of this deployment may ask here');
        return reply
          .type('application/json')
          .header(SIGNATURE_HEADER, answer.signature)
          .send(answer.body);
      }),
  );
}
