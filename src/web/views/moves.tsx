// Every move between two segments, and the customers who made it.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Flow, Movement } from '../../report/page-data.js';
import { Card, Chip, CustomerName, Note, Problem, Table } from '../blocks.js';
import type { Stop } from '../charts/flows.js';
import { Dialog } from '../dialog.js';
import { DownloadButton } from '../download.js';
import { count, exactMoney, isSample, plural, sampleNote } from '../format.js';
import { ONCE, useAnswer } from '../live/use-answer.js';
import { type MemberList, membersOf } from '../members.js';
import { useScene } from '../scene.js';
import type { Segmentation } from '../segmentations.js';

const LISTED = 200;

interface Move {
  /** Such as `Champions to Loyal`. */
  name: string;
  file: string;
  list: MemberList;
}

function MoveDialog({ move, onClose }: { move: Move; onClose(): void }): VNode {
  const { name, file, list } = move;
  const { value, problem } = useAnswer(name, () => list.first(LISTED), ONCE);
  const rows = value?.customers
    .toSorted((a, b) => b.monetary - a.monetary)
    .map(({ id, recencyDays, frequency, monetary }) => [
      <CustomerName id={id} />,
      recencyDays === null ? '–' : count(recencyDays),
      count(frequency),
      exactMoney(monetary),
    ]);
  return (
    <Dialog
      title={name}
      action={<DownloadButton name="this list" file={file} read={list.csv} />}
      onClose={onClose}
    >
      {problem && <Problem>{problem}</Problem>}
      {!problem && !rows && <Note>Loading…</Note>}
      {rows && (
        <Note>
          {value?.hasMore
            ? `${count(rows.length)} of them. The CSV has them all.`
            : `${plural(rows.length, 'customer')}.`}
        </Note>
      )}
      {rows && (
        <Table
          label="Customers"
          head={['Customer', 'Days since last order', 'Orders', 'Spend']}
          rows={rows}
        />
      )}
    </Dialog>
  );
}

interface MovesProps {
  segmentation: Segmentation;
  movement: Movement;
  days: number;
  flows: readonly Flow[];
  from: Stop[];
  to: Stop[];
}

export function MovesCard({ segmentation, movement, days, flows, ...stops }: MovesProps): VNode {
  const scene = useScene();
  const [opened, setOpened] = useState<Move>();
  const moves = stops.from.flatMap((from) =>
    stops.to.flatMap((to) => {
      const flow = flows.find((each) => each.from === from.id && each.to === to.id);
      if (!flow) return [];
      const name = `${from.name} to ${to.name}`;
      const list = membersOf(scene, segmentation, to, { from, days });
      const move = list && { name, list, file: `${segmentation.name}-${name}-${days}-days` };
      return { from, to, name, move, customers: flow.customers };
    }),
  );
  const rows = moves.map(({ from, to, move, customers }) => [
    <Chip of={from} />,
    <Chip of={to} />,
    `${isSample(movement) ? '≈ ' : ''}${count(customers)}`,
    move && (
      <span class="buttons">
        <button type="button" aria-label={`Show ${move.name}`} onClick={() => setOpened(move)}>
          Show
        </button>
        <DownloadButton name={move.name} file={move.file} read={move.list.csv} />
      </span>
    ),
  ]);
  const isListed = moves.every(({ move }) => move);
  const estimates = isSample(movement)
    ? `The counts are estimates, and a rare move may be missing.${sampleNote(movement)}${isListed ? ' Each list is complete.' : ''}`
    : undefined;
  return (
    <Card title="Every move" caption={estimates} isWide>
      <Table
        label="Every move"
        head={['From', 'To', 'Customers', isListed && 'Who']}
        rows={rows}
        keys={moves.map(({ name }) => name)}
        kind="moves"
      />
      {!isListed && (
        <Note>
          There are too many customers for this report to list. The page of{' '}
          <code>npx shoal serve</code> lists any number.
        </Note>
      )}
      {opened && <MoveDialog move={opened} onClose={() => setOpened(undefined)} />}
    </Card>
  );
}
