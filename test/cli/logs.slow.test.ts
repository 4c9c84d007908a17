import { expect, test } from 'vitest';
import { needProgram } from '../support/needs.js';
import { shopEvents } from '../support/sales.js';
import { launch, serveProcess, until } from '../support/shoal.js';

test('logs are JSON lines that hold no customer, attribute or token, even at debug', async () => {
  const headers = { authorization: 'Bearer PRIVATE-token' };
  const shoal = await serveProcess({
    args: ['--log-level', 'debug'],
    env: { SHOAL_TOKEN: 'PRIVATE-token' },
  });
  const events = shopEvents(20).map((event, i) => ({
    ...event,
    customerId: event.customerId && `PRIVATE-${event.customerId}`,
    attributes: event.attributes && { ...event.attributes, email: `PRIVATE-${i}` },
  }));
  const refused = { type: 'profile', customerId: 'PRIVATE', time: 'PRIVATE' };
  const body = JSON.stringify([...events, refused]);
  expect((await shoal.get('/events', { method: 'POST', headers, body })).status).toBe(202);
  await shoal.get('/customers/PRIVATE-c00001', { method: 'DELETE', headers });
  await until(() => shoal.logged('Published').some(({ model }) => model === 'persona'));
  const { stdout, stderr } = await shoal.stop();
  expect(stdout).toBe('');
  expect(stderr).not.toContain('PRIVATE');
  for (const line of stderr.trimEnd().split('\n')) {
    expect(Object.keys(JSON.parse(line))).toEqual(expect.arrayContaining(['level', 'time', 'msg']));
  }
});

test.for([
  ['in colour', undefined, true],
  ['plain under NO_COLOR', '1', false],
])('on a terminal they are text, %s', async ([, NO_COLOR, hasColour], context) => {
  needProgram(context, 'python3');
  const wrapper = ['python3', '-c', 'import pty, sys; pty.spawn(sys.argv[1:])'];
  // Node gives no colour under a CI that it does not know.
  const env = { TERM: 'xterm', NO_COLOR, FORCE_COLOR: undefined, CI: undefined };
  const shoal = launch({ wrapper, env });
  await until(() => shoal.stdout.includes('Listening on'));
  expect(shoal.stdout).toMatch(/^\[.*INFO/);
  expect(shoal.stdout.includes('\u001b[')).toBe(hasColour);
});
