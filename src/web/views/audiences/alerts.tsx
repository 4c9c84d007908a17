// Alerts that the user should see before relying on an audience's list or its results.
import type { VNode } from 'preact';
import type { AudienceDefinition } from '../../../report/page-messages.js';
import { Alert } from '../../blocks.js';
import { capitalise, day, percent, plural } from '../../format.js';
import type { Action, ActionProps } from './actions.js';
import { listedIn } from './named-audience.js';

interface AlertsProps extends ActionProps {
  definition: AudienceDefinition | undefined;
}

export function Alerts({ audience, definition, onAction }: AlertsProps): VNode {
  const { source, state, problem, waitingFor, isApplied, skipped, split, holdout } = audience;
  const isOnlyListed = definition?.sendTo.length === 0 && audience.delivery === null;
  const isUnmeasured = audience.treated.customers + audience.control.customers === 0;
  const button = (action: Action, text: string): VNode | false =>
    source === 'saved' && (
      <button type="button" onClick={() => onAction(action)}>
        {text}
      </button>
    );
  return (
    <>
      {problem && (
        <Alert title="It is paused until its settings are fixed" isWarning>
          {problem}
        </Alert>
      )}
      {waitingFor.length > 0 && (
        <Alert title="Nobody enters until the data that it needs has arrived" isWarning>
          {waitingFor.map(({ message }) => capitalise(message)).join(' ')}
        </Alert>
      )}
      {!split.isAsPlanned && (
        <Alert title="The groups are not the planned sizes" isWarning>
          {percent(split.heldOutShare ?? 0)} of those who entered were held out, where the plan is{' '}
          {percent(holdout)}, with the rest split evenly among the offers.
        </Alert>
      )}
      {!isApplied && (
        <Alert title="Applying the latest settings">The counts below are not yet final.</Alert>
      )}
      {state === 'scheduled' && definition?.starts && (
        <Alert title={`It starts on ${day(definition.starts)}`}>
          Shoal takes the date from the latest event that it has received, not from the calendar.
        </Alert>
      )}
      {skipped > 0 && (
        <Alert
          title={`${plural(skipped, 'customer was', 'customers were')} skipped`}
          action={button('include', 'Include them')}
        >
          They already matched when this audience was started or changed, so they are not listed,
          told or measured.
          {source === 'config' && ' To reach them, duplicate it and include those who match now.'}
        </Alert>
      )}
      {isOnlyListed && state === 'running' && (
        <Alert
          title="Customers keep entering, and no destination is told"
          action={button('pause', 'Stop new entries')}
        >
          A customer who enters after you download the list is measured as if they had got the
          offer. For a single mailing, stop new entries before you download. Otherwise download the
          list every day, unless a till or another system reads the offers.
        </Alert>
      )}
      {state === 'paused' && !isUnmeasured && audience.measuring === 0 && (
        <Alert title="Everyone who entered has been measured">
          The result is final, unless more customers enter or their sales are corrected.
        </Alert>
      )}
      {isOnlyListed && state === 'paused' && isUnmeasured && listedIn(audience) > 0 && (
        <Alert title="The list is ready to download">
          Send the offer now: measuring began when these customers entered, and whoever stops
          matching leaves the list. Then keep loading your sales, and the verdict appears here.
        </Alert>
      )}
    </>
  );
}
