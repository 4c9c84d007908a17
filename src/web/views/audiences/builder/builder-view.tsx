// The builder's initial draft: from a saved audience, a starting point, or blank.
import type { VNode } from 'preact';
import { Note, Notice } from '../../../blocks.js';
import { NoSuch } from '../../../controls.js';
import type { SavedAudience } from '../../../live/client.js';
import { ONCE, useAnswer } from '../../../live/use-answer.js';
import { type Scene, useClient, useScene } from '../../../scene.js';
import type { Task } from '../places.js';
import { useRules } from '../use-rules.js';
import { Builder } from './builder.js';
import { BLANK, draftOf, newDraft } from './draft.js';
import { startingPointsFor } from './starting-points.js';
import type { Work } from './use-work.js';

function firstWork(name: string, task: Task, saved: SavedAudience | null, { data }: Scene): Work {
  if (saved && task === 'edit') return { draft: draftOf(name, saved.definition), base: saved };
  if (saved) return { draft: newDraft(`${name.slice(0, 59)}-copy`, saved.definition) };
  const point = startingPointsFor(data).find((each) => each.name === name);
  return { draft: newDraft(point?.name ?? '', { ...BLANK, ...point?.settings }) };
}

export function BuilderView({ name, task }: { name: string; task: Task }): VNode {
  const [client, scene] = [useClient(), useScene()];
  const rules = useRules();
  const start = useAnswer(
    'start',
    () => Promise.all([task === 'new' ? null : client.audience(name), client.vocabulary()]),
    ONCE,
  );
  const problem = rules.problem ?? start.problem;
  if (problem)
    return (
      <Notice title="The builder could not be opened">
        <Note>{problem}</Note>
      </Notice>
    );
  if (!rules.value || !start.value) return <Note>Loading…</Note>;
  const [saved, vocabulary] = start.value;
  if (task !== 'new' && !saved) return <NoSuch kind="audience" name={name} />;
  if (task === 'edit' && saved?.revision === null)
    return (
      <Notice title="This audience is read-only">
        <Note>It comes from the service’s config. A duplicate can be changed.</Note>
      </Notice>
    );
  return (
    <Builder
      first={() => firstWork(name, task, saved, scene)}
      rules={rules.value}
      vocabulary={vocabulary}
    />
  );
}
