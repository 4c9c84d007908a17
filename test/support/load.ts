import { setTimeout as sleep } from 'node:timers/promises';
import { shopEvents } from './sales.js';

/**
 * Sends a shop's events, with no ids that could hide a repeat and half of them with no key, until
 * `finish` is called. That resolves with the events that were sent.
 */
export function startLoad(kafka) {
  const events = shopEvents(400, { ids: false });
  let sent = 0;
  let isFinishing = false;
  const sending = (async () => {
    while (!isFinishing && sent < events.length - 200) {
      await kafka.send(events.slice(sent, sent + 100), ({ customerId, time }) =>
        time % 2_000 ? customerId : null,
      );
      sent += 100;
      await sleep(100);
    }
  })();
  sending.catch(() => {});
  return {
    async finish() {
      isFinishing = true;
      await sending;
      // A last day with hardly any sales would be a gap, and time would be held.
      const dayOf = ({ time }) => Math.floor(time / 86_400_000);
      const end = events.findIndex(
        (event, i) => i >= sent && dayOf(event) > dayOf(events[sent - 1]),
      );
      await kafka.send(events.slice(sent, end));
      sent = end;
      // Noon of the next day, so that the clock cannot tick past a midnight while the test looks.
      const last = {
        type: 'view',
        time: (dayOf(events[sent - 1]) + 1.5) * 86_400_000,
      };
      await kafka.send([last]);
      return [...events.slice(0, sent), last];
    },
  };
}
