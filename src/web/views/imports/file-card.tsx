// One file, from its preview to the end of its load.
import type { VNode } from 'preact';
import { ignoredOf } from '../../../engine/row-counts.js';
import type { FileLoaded, FilePreview, Rejected } from '../../../report/page-messages.js';
import { addressOf } from '../../address.js';
import { Card, Note, Problem } from '../../blocks.js';
import { count, day, percent, plural } from '../../format.js';
import { BooksTable } from '../books.js';
import { ColumnTable } from './column-table.js';
import { type FileState, useFileLoad } from './file-load.js';
import { Questions, withoutFlags } from './questions.js';

function Progress({ progress }: NonNullable<FileState['request']>): VNode {
  const verb = progress?.step === 'loading' ? 'Loading' : 'Reading';
  return (
    <div class="progress">
      {progress
        ? `${verb}: ${percent(progress.share)}, ${plural(progress.rows, 'row')}`
        : 'Sending the file…'}
      {progress ? (
        <progress aria-label="Progress" key="known" value={progress.share} />
      ) : (
        <progress aria-label="Progress" key="unknown" />
      )}
    </div>
  );
}

const RejectedRows = ({ kinds }: Rejected): VNode => (
  <ul class="remarks">
    {kinds.map(({ rows, first }) => (
      <li key={first} class="problem">
        {plural(rows, 'row')} rejected, such as {withoutFlags(first)}
      </li>
    ))}
  </ul>
);

function Totals({
  rows,
  days,
  currency,
  books,
  rejected,
}: NonNullable<FilePreview['totals']>): VNode {
  return (
    <div class="file-totals">
      <h3>
        {plural(rows, 'row')}
        {days.length > 0 && `, from ${days.map((each) => day(each)).join(' to ')}`}
      </h3>
      <RejectedRows {...rejected} />
      {Object.values(books).some(Boolean) && <BooksTable books={books} currency={currency} />}
    </div>
  );
}

/** The file reader's notes, except those that the table of columns already shows. */
function Remarks({ notes }: FilePreview): VNode {
  const shown = notes.filter((note) => !/: reading \w+=/.test(note));
  return (
    <ul class="remarks">
      {shown.map((note) => (
        <li key={note} class={/\bwarning:/i.test(note) ? 'problem' : 'note'}>
          {withoutFlags(note)}
        </li>
      ))}
    </ul>
  );
}

function Loaded({ read, rows, rejected }: FileLoaded): VNode {
  const ignored = ignoredOf(rows);
  const fates = [
    `${count(rows.new)} new`,
    rows.replaced > 0 && `${count(rows.replaced)} replaced`,
    ignored > 0 && `${count(ignored)} ignored as already stored, anonymous or filtered out`,
  ];
  return (
    <div role="status">
      <h3>Loaded {plural(read - rejected.count, 'row')}</h3>
      {rows.new + rows.replaced + ignored > 0 && (
        <p>Rows of sales: {fates.filter(Boolean).join(', ')}.</p>
      )}
      <RejectedRows {...rejected} />
      <Note>
        Segments follow in a moment. <a href={addressOf('overview')}>Go to the overview</a>
      </Note>
    </div>
  );
}

export function FileCard({ state }: { state: FileState }): VNode {
  const { choose, correct, load } = useFileLoad();
  const { file, corrections, preview, request, loaded, problem } = state;
  const isReady = preview?.totals !== undefined && !preview.problem && !request;
  const buttons = !request?.isLoad && (
    <>
      {!loaded && Object.keys(corrections).length > 0 && (
        <button type="button" onClick={() => correct({})}>
          Undo my corrections
        </button>
      )}
      <button type="button" onClick={() => choose(undefined)}>
        {loaded ? 'Load another file' : 'Cancel'}
      </button>
      {!loaded && (
        <button type="button" class="primary" disabled={!isReady} onClick={load}>
          Load as history
        </button>
      )}
    </>
  );
  const caption =
    loaded || request?.isLoad
      ? undefined
      : 'Nothing is loaded yet. Check the columns and the totals, and correct any column with its list.';
  return (
    <Card title={file.name} caption={caption} controls={buttons}>
      <div class="stack">
        {request && <Progress {...request} />}
        {problem && <Problem>{problem}</Problem>}
        {loaded && <Loaded {...loaded} />}
        {preview && !loaded && (
          <fieldset class="stack" disabled={request?.isLoad} aria-busy={request !== undefined}>
            {preview.problem && <Problem>{withoutFlags(preview.problem)}</Problem>}
            {preview.questions.length > 0 && (
              <Questions
                key={JSON.stringify(preview.questions)}
                preview={preview}
                corrections={corrections}
                onCorrect={correct}
              />
            )}
            {preview.tables.map((table) => (
              <ColumnTable
                key={table.name}
                table={table}
                corrections={corrections}
                onCorrect={correct}
              />
            ))}
            {preview.totals && <Totals {...preview.totals} />}
            <Remarks {...preview} />
          </fieldset>
        )}
      </div>
    </Card>
  );
}
