import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Unavailable } from '../../../src/base/errors.js';
import { PeerChannel } from '../../../src/runtime/kafka/group/peer-channel.js';

const QUESTION = { about: 'customer', id: 'ann' };
const ours = new PeerChannel('sesame', 'shoal');
const echo = async (partition, question) => ({ partition, question });

/** Asks a server of the test's own, whose answer `reply` makes. */
async function ask(reply) {
  const server = createServer(async (request, response) => {
    const signed = { body: await text(request), signature: request.headers['shoal-signature'] };
    const { body = '', signature = '' } = (await reply(signed, request)) ?? {};
    response.setHeader('shoal-signature', signature).end(body);
  });
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return ours.ask(`http://127.0.0.1:${server.address().port}`, 2, QUESTION);
}

test('a question reaches the owner, and its answer or its reason comes back', async () => {
  expect(await ask((request) => ours.receive(request, echo))).toEqual({
    partition: 2,
    question: QUESTION,
  });
  const moving = () => Promise.reject(new Unavailable('moving'));
  await expect(ask((request) => ours.receive(request, moving))).rejects.toStrictEqual(
    new Unavailable('moving'),
  );
});

test("a question is refused if it is changed, stale, or another deployment's, and shows no token", async () => {
  let request;
  await ask((signed, { headers }) => {
    request = { ...signed, headers };
    return ours.receive(signed, echo);
  });
  expect(JSON.stringify(request)).not.toContain('sesame');
  const changed = { ...request, body: request.body.replace('ann', 'bob') };
  expect(await ours.receive(changed, echo)).toBeUndefined();
  for (const [token, group] of [
    ['other', 'shoal'],
    [undefined, 'shoal'],
    ['sesame', 'staging'],
  ]) {
    expect(await new PeerChannel(token, group).receive(request, echo)).toBeUndefined();
  }
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 6 * 60_000 });
  onTestFinished(() => vi.useRealTimers());
  expect(await ours.receive(request, echo)).toBeUndefined();
});

test('an answer is refused if it is unsigned, changed, or that of an earlier question', async () => {
  let earlier;
  await ask(async (request) => (earlier = await ours.receive(request, echo)));
  const unknown = { body: '{"answer":null}' };
  for (const reply of [
    () => unknown,
    async (request) => ({ ...(await ours.receive(request, echo)), ...unknown }),
    () => earlier,
  ]) {
    await expect(ask(reply)).rejects.toThrow("without this deployment's signature");
  }
});
