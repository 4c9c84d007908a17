// Edits a condition as rows or as text. A change to either rewrites the other.
import type { VNode } from 'preact';
import { Note } from '../../../blocks.js';
import { AddButton, Select } from '../../../controls.js';
import { Field } from '../../../field.js';
import { readRows } from './read-rows.js';
import { RowEditor } from './row-editor.js';
import type { Row, Rows } from './rows.js';
import { type Topics, variable } from './topics.js';
import { writeRows } from './write-rows.js';

const JOINS = [
  { value: 'and', label: 'all' },
  { value: 'or', label: 'any' },
];

/**
 * The text is kept as written until a row is changed, because a new text starts a new measurement.
 */
export interface EditedCondition {
  when: string;
  /** Undefined where rows cannot show the text. */
  rows: Rows | undefined;
}

const FIRST_ROW: Row = { subject: variable('recencyDays'), operator: '>=', values: [] };

/** An empty text gives one row to fill in. */
export const editedCondition = (when: string): EditedCondition => ({
  when,
  rows: when.trim() === '' ? { join: 'and', rows: [FIRST_ROW] } : readRows(when),
});

interface RowsProps extends Rows {
  topics: Topics;
  isChecked: boolean;
  onChange(rows: Rows): void;
}

const RowsEditor = ({ join, rows, topics, isChecked, onChange }: RowsProps): VNode => (
  <div class="entries">
    {rows.length > 1 && (
      <div class="test">
        Customers who meet
        <Select
          label="How the conditions are combined"
          options={JOINS}
          value={join}
          onPick={(picked) => onChange({ join: picked as Rows['join'], rows })}
        />
        of these
      </div>
    )}
    {rows.map((row, i) => (
      <RowEditor
        key={i}
        row={row}
        number={i + 1}
        topics={topics}
        isChecked={isChecked}
        onChange={(changed) => onChange({ join, rows: rows.with(i, changed) })}
        onRemove={() => onChange({ join, rows: rows.toSpliced(i, 1) })}
      />
    ))}
    <AddButton onClick={() => onChange({ join, rows: [...rows, FIRST_ROW] })}>
      Add a condition
    </AddButton>
  </div>
);

interface ConditionProps extends EditedCondition {
  topics: Topics;
  isChecked: boolean;
  mistake: string | undefined;
  onChange(condition: EditedCondition): void;
}

export function ConditionEditor({ when, rows, mistake, onChange, ...rest }: ConditionProps): VNode {
  return (
    <>
      {rows ? (
        <RowsEditor
          {...rows}
          {...rest}
          onChange={(changed) => onChange({ when: writeRows(changed), rows: changed })}
        />
      ) : (
        <Note>
          This condition cannot be shown as rows, so it is edited as text. Empty the text to start
          again with rows.
        </Note>
      )}
      <Field label="As text" mistake={mistake}>
        {(control) => (
          <textarea
            {...control}
            rows={2}
            placeholder="frequency >= 2 and recencyDays > 60"
            autocapitalize="off"
            spellcheck={false}
            value={when}
            onInput={({ currentTarget }) => onChange(editedCondition(currentTarget.value))}
          />
        )}
      </Field>
    </>
  );
}
