// The confirmation before an audience is saved: how many customers get it, and how a change affects
// its measurement.
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Preview } from '../../../../audiences/preview.js';
import { messageOf } from '../../../../base/errors.js';
import { Note, Problem } from '../../../blocks.js';
import { Confirm } from '../../../dialog.js';
import { isConflict, Refused, type SavedAudience } from '../../../live/client.js';
import { ONCE, useAnswer } from '../../../live/use-answer.js';
import { useClient } from '../../../scene.js';
import { fateOfEntries, SettingsList } from '../settings.js';
import { ChangeWarnings } from './change-warnings.js';
import { Conflict } from './conflict.js';
import { type Draft, definitionOf, entryOf } from './draft.js';
import { type Mistakes, mistakesIn } from './mistakes.js';
import { pauseOnceEntered } from './one-off.js';
import { countIn } from './preview-card.js';
import { previewQueryOf } from './use-preview.js';
import type { Work } from './use-work.js';

const NOBODY = 'Nobody would get the offer. Change the condition, or let later matches enter.';

function effectOf(draft: Draft, preview: Preview): string {
  const entry = entryOf(draft);
  const customers = (size: number): string =>
    `${countIn(preview, size)} ${size === 1 ? 'customer' : 'customers'}`;
  const [entering, fate] = [preview.told + preview.heldOut, fateOfEntries(draft)];
  if (draft.paused) return 'The audience stays paused, so nobody enters until you resume it.';
  if (entry === 'later' || entering === 0) {
    const skipped = entering > 0 ? ` The ${customers(entering)} who match will be skipped.` : '';
    const later = entry === 'now' ? 'It will be paused' : `Those who come to match later ${fate}`;
    return `Nobody enters now.${skipped} ${later}.`;
  }
  const then = entry === 'now' ? 'Nobody enters after them.' : 'More enter as they come to match.';
  const moment = draft.starts ? 'At the start' : 'Right away';
  return `${moment}, ${customers(preview.told)} ${fate}. Another ${countIn(preview, preview.heldOut)} are held out. ${then}`;
}

interface ReviewProps {
  work: Work;
  onWork(work: Work): void;
  onMistakes(mistakes: Mistakes): void;
  onSaved(): void;
  onClose(): void;
}

export function Review({ work, onWork, onMistakes, onSaved, onClose }: ReviewProps): VNode {
  const client = useClient();
  const { draft, base } = work;
  const { name } = draft;
  const definition = definitionOf(draft);
  const isOneOff = entryOf(draft) === 'now';
  /** Null if the other person has deleted the audience. */
  const [theirs, setTheirs] = useState<SavedAudience | null>();
  const { value: preview, problem } = useAnswer(
    'review',
    () => client.preview(previewQueryOf(draft)),
    ONCE,
  );
  // An audience that is waiting for data has no preview, and its other settings can still be changed.
  const needsPreview =
    definition.when !== base?.definition.when ||
    definition.existing !== base.definition.existing ||
    isOneOff;
  useEffect(() => {
    const mistakes = mistakesIn(problem ?? '', draft);
    if (needsPreview && Object.keys(mistakes).length > 0) onMistakes(mistakes);
    else if (isOneOff && !base && preview?.told === 0) onMistakes({ existing: NOBODY });
  }, [preview, problem]);

  /**
   * Returns undefined if the save was refused for a reason that the form or the conflict dialog now
   * shows.
   */
  const put = async (): Promise<SavedAudience | undefined> => {
    try {
      return await client.saveAudience(name, definition, base?.revision ?? null);
    } catch (error) {
      const mistakes = error instanceof Refused ? mistakesIn(error.message, draft) : {};
      if (Object.keys(mistakes).length > 0) onMistakes(mistakes);
      else if (!isConflict(error)) throw error;
      else if (base) setTheirs(await client.audience(name));
      else onMistakes({ name: error.message });
      return undefined;
    }
  };
  const save = async (): Promise<string> => {
    const saved = await put();
    if (!saved) return 'Nothing was saved.';
    if (isOneOff)
      await pauseOnceEntered(client, name, saved).catch((error) => {
        onWork({ draft, base: saved });
        throw new Error(
          `It was saved, but not paused, so customers keep entering. ${messageOf(error)} Save it again.`,
        );
      });
    onSaved();
    return 'It is saved.';
  };

  if (base && theirs !== undefined)
    return <Conflict draft={draft} base={base} theirs={theirs} onWork={onWork} onClose={onClose} />;
  return (
    <Confirm
      title={`${base ? 'Save' : 'Start'} ${name}`}
      verb={base ? 'Save' : 'Start'}
      isDisabled={!preview && (needsPreview || !problem)}
      act={save}
      onClose={onClose}
    >
      {preview && <p class="effect">{effectOf(draft, preview)}</p>}
      {problem && <Problem>{problem}</Problem>}
      {!preview && !problem && <Note>Counting…</Note>}
      {base && <ChangeWarnings from={base.definition} to={definition} />}
      <SettingsList definition={definition} />
    </Confirm>
  );
}
