// The delivery status of an audience's entries and exits.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Delivery } from '../../../audiences/outbox/delivery.js';
import { Card, Figure, Note } from '../../blocks.js';
import { Confirm } from '../../dialog.js';
import { count, duration, plural } from '../../format.js';
import { useClient } from '../../scene.js';
import type { NamedAudience } from './named-audience.js';

/**
 * Delivery counts as behind only after this long, because a change may be in flight or on its first
 * retries.
 */
const BEHIND_AFTER_SECONDS = 60;

export function healthOf({ givenUp, oldestSeconds, waiting, failure }: Delivery): string {
  if (givenUp > 0) return 'Needs a resend';
  if (waiting > 0 && failure) return 'Failing';
  return oldestSeconds > BEHIND_AFTER_SECONDS ? 'Behind' : 'Healthy';
}

export const DeliveryFigure = (delivery: Delivery): VNode => (
  <Figure label="Delivery" value={healthOf(delivery)}>
    {delivery.waiting > 0
      ? `${count(delivery.waiting)} waiting, for up to ${duration(delivery.oldestSeconds)}`
      : 'nothing is waiting'}
    {delivery.unidentified > 0 && `; ${count(delivery.unidentified)} could not be identified`}
  </Figure>
);

/** Shown only while something is wrong. */
export function DeliveryCard({ name, delivery }: NamedAudience): VNode {
  const client = useClient();
  const [isAsking, setAsking] = useState(false);
  const { failure = null, waiting = 0, givenUp = 0 } = delivery ?? {};
  const isFailing = failure !== null && waiting + givenUp > 0;
  const resend = async (): Promise<string> =>
    `The changes of ${plural(await client.resend(name), 'customer')} are being sent again.`;
  const button = givenUp > 0 && (
    <button type="button" onClick={() => setAsking(true)}>
      Send again
    </button>
  );
  return (
    <>
      {(isFailing || givenUp > 0) && (
        <Card title="Delivery" controls={button}>
          {isFailing && <p class="problem">The last request failed: {failure}.</p>}
          <Note>
            {givenUp > 0
              ? `Given up on for ${plural(givenUp, 'customer')}. Send again once the receiver is fixed.`
              : 'The changes are kept, and tried again.'}
          </Note>
        </Card>
      )}
      {isAsking && (
        <Confirm
          title={`Send the changes of ${name} again`}
          verb="Send them"
          act={resend}
          onClose={() => setAsking(false)}
        >
          <p>The entries and exits that were given up on go out again, in their order.</p>
        </Confirm>
      )}
    </>
  );
}
