// What can be done to an audience without the builder. Each action says what it will do, and asks first.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { AudienceDefinition } from '../../../report/page-messages.js';
import { Confirm } from '../../dialog.js';
import { plural } from '../../format.js';
import { isConflict, type SavedAudience } from '../../live/client.js';
import { useClient } from '../../scene.js';
import { listedIn, type NamedAudience } from './named-audience.js';
import { audienceAddress, LIST_ADDRESS } from './places.js';
import { fateOfEntries } from './settings.js';

export type Action = 'pause' | 'resume' | 'include' | 'delete';

interface Step {
  verb: string;
  explain(audience: NamedAudience, definition: AudienceDefinition): string;
  /** Null deletes the audience. */
  change: Partial<AudienceDefinition> | null;
  done: string;
}

function enteringText(customers: number, definition: AudienceDefinition, moment: string): string {
  if (customers === 0) return 'Nobody is waiting to enter.';
  return `Up to ${plural(customers, 'customer')} will enter ${moment}. Those who are not held out ${fateOfEntries(definition)}.`;
}

const STEPS: Record<Action, Step> = {
  pause: {
    verb: 'Pause',
    explain: () =>
      'Nobody enters while it is paused. Its members keep their offers, and measuring goes on.',
    change: { paused: true },
    done: 'It is paused.',
  },
  resume: {
    verb: 'Resume',
    explain: ({ pending }, definition) =>
      `${enteringText(pending, definition, 'as soon as it runs')} Customers who match later will enter too.`,
    change: { paused: false },
    done: 'It is resumed.',
  },
  include: {
    verb: 'Include them',
    explain: ({ skipped, state }, definition) =>
      enteringText(skipped, definition, state === 'running' ? 'at once' : 'as soon as it runs'),
    change: { existing: 'enter' },
    done: 'They are included.',
  },
  delete: {
    verb: 'Delete',
    explain: (audience) =>
      `The ${plural(listedIn(audience), 'customer')} on its list will leave it and lose their offers, and its results will no longer be shown. To stop it and keep the results, pause it instead.`,
    change: null,
    done: 'It is deleted.',
  },
};

const CHANGED =
  'Someone else has just changed this audience, so nothing was done. Close this, look at its settings, and try again.';

interface DialogProps {
  action: Action;
  audience: NamedAudience;
  saved: SavedAudience;
  onDone(): void;
  onClose(): void;
}

export function ActionDialog({ action, audience, saved, onDone, onClose }: DialogProps): VNode {
  const client = useClient();
  // The dialog keeps the revision that it was opened with, so the service refuses if there is a newer one.
  const [{ definition, revision }] = useState(saved);
  const { verb, explain, change, done } = STEPS[action];
  const { name } = audience;
  const act = async (): Promise<string> => {
    try {
      if (change) await client.saveAudience(name, { ...definition, ...change }, revision);
      else await client.deleteAudience(name, revision);
    } catch (error) {
      throw isConflict(error) ? new Error(CHANGED) : error;
    } finally {
      onDone();
    }
    if (!change) location.hash = LIST_ADDRESS;
    return done;
  };
  const title = action === 'include' ? `Include those whom ${name} skipped` : `${verb} ${name}`;
  return (
    <Confirm title={title} verb={verb} act={act} onClose={onClose}>
      <p>{explain(audience, definition)}</p>
    </Confirm>
  );
}

export interface ActionProps {
  audience: NamedAudience;
  onAction(action: Action): void;
}

export function ActionButtons({ audience, onAction }: ActionProps): VNode {
  const { name, source, state, problem } = audience;
  const duplicate = (
    <a class="button" href={audienceAddress(name, 'copy')}>
      Duplicate
    </a>
  );
  if (source === 'config') return duplicate;
  const toggle = state === 'paused' ? 'resume' : 'pause';
  return (
    <>
      {state !== 'ended' && !problem && (
        <button type="button" onClick={() => onAction(toggle)}>
          {STEPS[toggle].verb} entries
        </button>
      )}
      <a class="button" href={audienceAddress(name, 'edit')}>
        Edit
      </a>
      {duplicate}
      <button type="button" onClick={() => onAction('delete')}>
        Delete
      </button>
    </>
  );
}
