// Each destination's health, and the customers whom it has not reached.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { DestinationSummary } from '../../audiences/outbox/delivery.js';
import { audienceOfWebhook } from '../../models/definitions/destination.js';
import { Card, CustomerName, Figure, Figures, Note, Notice, Problem, Table } from '../blocks.js';
import { Confirm } from '../dialog.js';
import { DownloadButton } from '../download.js';
import { capitalise, count, duration, plural } from '../format.js';
import { ONCE, useAnswer } from '../live/use-answer.js';
import { useClient } from '../scene.js';
import { healthOf } from './audiences/delivery.js';

const SHOWN = 5;

type Named = DestinationSummary & { name: string };

function captionOf({ preset, audiences }: Named): string {
  if (preset === null) return 'It is no longer in the config. What waited for it is kept.';
  return `${capitalise(preset)}. ${audiences.length > 0 ? `Audiences: ${audiences.join(', ')}.` : 'No audience is sent to it.'}`;
}

function stateOf(destination: Named): string {
  if (destination.preset === null) return 'Removed';
  return destination.isLoginRefused ? 'Stopped' : healthOf(destination);
}

function Unreached({ name, givenUp, unidentified }: Named): VNode {
  const client = useClient();
  const key = [name, givenUp, unidentified].join();
  const { value, problem } = useAnswer(key, () => client.firstUndelivered(name, SHOWN), ONCE);
  if (problem) return <Problem>{problem}</Problem>;
  const rows = (value ?? []).map((each) => [
    <CustomerName id={each.customerId} />,
    capitalise(each.reason),
    each.change === 'profile' ? 'Segments' : `${capitalise(each.change)} ${each.audience}`,
  ]);
  return (
    <>
      <Table
        label={`Not delivered to ${name}`}
        head={['Customer', 'Why it was not delivered', 'Message']}
        rows={rows}
        kind="rules prose"
      />
      {givenUp + unidentified > SHOWN && (
        <Note>These are the first {SHOWN}. The download has all.</Note>
      )}
    </>
  );
}

function DestinationCard(destination: Named): VNode {
  const { name, preset, waiting, oldestSeconds, givenUp, unidentified, failure } = destination;
  const client = useClient();
  const [isAsking, setAsking] = useState(false);
  const audience = audienceOfWebhook(name);
  const hasUnreached = givenUp + unidentified > 0;
  const resend = async (): Promise<string> =>
    `The messages of ${plural(await client.resendTo(name), 'customer')} are being sent again.`;
  const controls = hasUnreached && (
    <>
      <DownloadButton
        name={`the undelivered messages of ${name}`}
        file={`${name}-undelivered`}
        format="JSONL"
        text="Download"
        read={() => client.undelivered(name)}
      />
      <button type="button" disabled={preset === null} onClick={() => setAsking(true)}>
        Send again
      </button>
    </>
  );
  return (
    <Card
      title={audience ? `The webhook of ${audience}` : name}
      caption={captionOf(destination)}
      controls={controls}
      isWide
    >
      <div class="destination">
        <Figures>
          <Figure label="Delivery" value={stateOf(destination)} />
          <Figure label="Waiting" value={count(waiting)}>
            {waiting > 0 && `for up to ${duration(oldestSeconds)}`}
          </Figure>
          <Figure label="Given up on" value={count(givenUp)} />
          <Figure label="Unidentified" value={count(unidentified)} />
        </Figures>
        {destination.isLoginRefused ? (
          <Problem>
            Delivery has stopped: {failure}. Nothing is lost meanwhile. Fix the key's rights, or
            replace it and restart Shoal.
          </Problem>
        ) : (
          failure && waiting + givenUp > 0 && <Problem>The last request failed: {failure}.</Problem>
        )}
        {hasUnreached && <Unreached {...destination} />}
      </div>
      {isAsking && (
        <Confirm
          title={`Send to ${name} again`}
          verb="Send them"
          act={resend}
          onClose={() => setAsking(false)}
        >
          <p>
            What was given up on goes out again, in its order, and the unidentified customers are
            looked up again. An entry that arrives can start its campaign.
          </p>
        </Confirm>
      )}
    </Card>
  );
}

export function DestinationsView(): VNode | null {
  const client = useClient();
  const { value, problem } = useAnswer('destinations', () => client.destinations());
  if (!value) return problem ? <Problem>{problem}</Problem> : null;
  const all = Object.entries(value.destinations);
  if (all.length === 0)
    return (
      <Notice title="No destinations yet">
        <p>
          A destination tells Klaviyo, Shopify or a webhook who enters and leaves an audience. Add
          one to the config, such as <code>{'destinations: { mail: { preset: klaviyo } }'}</code>,
          with its key in <code>SHOAL_DESTINATION_MAIL_SECRET</code>.
        </p>
      </Notice>
    );
  return (
    <>
      {all.map(([name, each]) => (
        <DestinationCard key={name} name={name} {...each} />
      ))}
    </>
  );
}
