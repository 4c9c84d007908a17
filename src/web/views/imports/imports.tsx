import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { UndoResult } from '../../../engine/import-summary.js';
import { ignoredOf } from '../../../engine/row-counts.js';
import { Card, Note, Problem, Table, Verbatim } from '../../blocks.js';
import { Confirm } from '../../dialog.js';
import { count, day, dayAndTime, exactMoney, plural } from '../../format.js';
import { ONCE, useAnswer } from '../../live/use-answer.js';
import { useClient } from '../../scene.js';
import { DropZone } from './drop-zone.js';
import { FileCard } from './file-card.js';
import { useFileLoad } from './file-load.js';

const SHOWN = 100;

const effectOf = ({ sales, customers, money }: UndoResult): string =>
  `${plural(sales, 'sale')} of ${plural(customers, 'customer')}, which ${money < 0 ? 'raises' : 'lowers'} revenue by ${exactMoney(Math.abs(money))}`;

function UndoDialog({ name, onClose }: { name: string; onClose(): void }): VNode {
  const client = useClient();
  const { value, problem } = useAnswer(name, () => client.undo(name, true), ONCE);
  const undo = async (): Promise<string> => `Took out ${effectOf(await client.undo(name, false))}.`;
  return (
    <Confirm
      title={`Undo ${name}`}
      verb="Undo this import"
      isDisabled={!value}
      act={undo}
      onClose={onClose}
    >
      {problem ? (
        <Problem>{problem}</Problem>
      ) : (
        <p>{value ? `This takes out ${effectOf(value)}.` : 'Counting…'}</p>
      )}
      <Note>
        Sales that also came from elsewhere stay, and so do attributes and products. To get the
        sales back, load the file again.
      </Note>
    </Confirm>
  );
}

function PastImports(): VNode {
  const client = useClient();
  const { value, problem } = useAnswer('imports', () => client.imports());
  const [undone, setUndone] = useState<string>();
  const newest = value?.toReversed().slice(0, SHOWN) ?? [];
  const rows = newest.map(({ name, sentAt, from, to, rows, money, isUndone }) => [
    <>
      <Verbatim>{name}</Verbatim>
      <small>{dayAndTime(sentAt)}</small>
    </>,
    from && to ? `${day(from)} to ${day(to)}` : '–',
    <td data-label="new">{count(rows.new + rows.replaced)}</td>,
    <td data-label="ignored">{count(ignoredOf(rows))}</td>,
    <td data-label="revenue">{exactMoney(money)}</td>,
    isUndone ? (
      'Undone'
    ) : (
      <button type="button" aria-label={`Undo ${name}`} onClick={() => setUndone(name)}>
        Undo
      </button>
    ),
  ]);
  const caption = `Files of sales, newest first.${value && value.length > SHOWN ? ` These are the last ${SHOWN} of ${count(value.length)}.` : ''}`;
  return (
    <Card title="Past imports" caption={caption}>
      {problem && <Problem>{problem}</Problem>}
      {value?.length === 0 && <Note>There are none yet.</Note>}
      {rows.length > 0 && (
        <Table
          label="Past imports"
          head={['Import', 'Sales', 'New rows', 'Ignored rows', 'Revenue', '']}
          rows={rows}
          keys={newest.map(({ name, isUndone }) => `${isUndone} ${name}`)}
          kind="rules prose"
        />
      )}
      {undone !== undefined && <UndoDialog name={undone} onClose={() => setUndone(undefined)} />}
    </Card>
  );
}

export function ImportsView(): VNode {
  const { state } = useFileLoad();
  return (
    <>
      {state ? (
        <FileCard state={state} />
      ) : (
        <Card
          title="Load a file"
          caption="It is loaded as history. When the load ends, customers get their segments, and enter the audiences that they then match."
        >
          <DropZone />
        </Card>
      )}
      <PastImports />
    </>
  );
}
