// Who the draft would reach now, who it would leave out, and the smallest lift that it could
// detect.
import type { VNode } from 'preact';
import type { Preview } from '../../../../audiences/preview.js';
import { Card, CustomerName, Note, Problem, Table } from '../../../blocks.js';
import { count, money, percent, plural } from '../../../format.js';
import { LEFT_OUT } from '../counts.js';
import { type Draft, entryOf } from './draft.js';
import type { PreviewState } from './use-preview.js';

export const countIn = ({ isEstimate }: Preview, customers: number): string =>
  `${isEstimate && customers > 0 ? '≈' : ''}${count(customers)}`;

interface PreviewProps {
  preview: Preview;
  draft: Draft;
}

function Counts({ preview, draft }: PreviewProps): VNode {
  const { customers, matches, told, heldOut, members, optedOut, coolingDown, capped } = preview;
  const isSkipping = entryOf(draft) === 'later';
  const entering = told + heldOut;
  const isEntering = !isSkipping && !draft.paused;
  const waiting = isSkipping ? LEFT_OUT.skipped : LEFT_OUT.pending;
  const others: [label: string, customers: number][] = [
    isEntering ? [LEFT_OUT.heldOut, heldOut] : [waiting, entering],
    ['Members already', members],
    [LEFT_OUT.optedOut, optedOut],
    [LEFT_OUT.coolingDown, coolingDown],
    [LEFT_OUT.capped, capped],
  ];
  return (
    <div>
      <p>
        <b class="matches">{countIn(preview, isEntering ? told : 0)}</b> will get it{' '}
        {draft.starts ? 'at the start' : 'now'}
      </p>
      <p class="caption">
        {countIn(preview, matches)} of {plural(customers, 'customer')} match (
        {percent(matches / (customers || 1))}).
      </p>
      <dl class="tally">
        {others
          .filter(([, size]) => size > 0)
          .map(([label, size]) => (
            <div key={label}>
              <dt>{label}</dt>
              <dd>{countIn(preview, size)}</dd>
            </div>
          ))}
      </dl>
    </div>
  );
}

function planText({ preview: { plan }, draft }: PreviewProps): string {
  const { smallestLift, spendPerCustomer, days } = plan;
  if (draft.holdout === 0) return 'Nobody is held out, so no lift can be measured.';
  if (smallestLift === null)
    return 'Too few customers would enter now to prove a lift. Widen the condition, hold out more, or let more enter over time.';
  const group = entryOf(draft) === 'later' ? 'As many as match now' : 'This many';
  return `${group} could prove a lift of about ${money(smallestLift)} per customer or more, after ${plural(days, 'day')}. That is ${percent(smallestLift / spendPerCustomer)} of the ${money(spendPerCustomer)} that each is expected to spend anyway.`;
}

const Examples = ({ examples }: Preview): VNode => (
  <Table
    label="A few of them"
    head={['A few of them', 'Orders', 'Spend', 'Days ago']}
    rows={examples.map(({ customerId, frequency, monetary, recencyDays }) => [
      <CustomerName id={customerId} />,
      count(frequency),
      money(monetary),
      recencyDays === null ? '–' : count(recencyDays),
    ])}
    kind="prose"
  />
);

function Findings({ preview, draft }: PreviewProps): VNode {
  const { notCompared, examples, told, heldOut } = preview;
  return (
    <>
      <Counts preview={preview} draft={draft} />
      {notCompared && (
        <Problem>{`${plural(notCompared.count, 'value')} could not be compared. The condition needs a number or a flag, and found text such as "${notCompared.example}".`}</Problem>
      )}
      {told + heldOut > 0 && <p class="plan">{planText({ preview, draft })}</p>}
      {examples.length > 0 && <Examples {...preview} />}
    </>
  );
}

export function PreviewCard(props: PreviewState & { draft: Draft; hasMistake: boolean }): VNode {
  const { preview, isStale, problem, draft, hasMistake } = props;
  const waiting = isStale ? 'Counting…' : 'Complete the conditions to see who matches.';
  return (
    <Card title="Preview" caption="Nothing is sent or saved yet.">
      <div class="stack preview" aria-live="polite" aria-busy={isStale}>
        {preview && <Findings preview={preview} draft={draft} />}
        {problem && <p class="problem">{hasMistake ? 'Correct the marked field.' : problem}</p>}
        {!preview && !problem && <Note>{waiting}</Note>}
      </div>
    </Card>
  );
}
