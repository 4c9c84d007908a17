import { useState } from 'preact/hooks';
import type { SavedAudience } from '../../../live/client.js';
import type { Draft } from './draft.js';

export interface Work {
  draft: Draft;
  /** The version that the draft changes. Absent for a new audience. */
  base?: SavedAudience;
}

/**
 * Unsaved drafts, by the builder's address. A draft survives a change of view, and a sign-in with
 * another token.
 */
const unsaved = new Map<string, Work>();

export function useWork(
  first: () => Work,
): [work: Work, change: (work: Work) => void, discard: () => void] {
  const [address] = useState(location.hash);
  const [work, setWork] = useState(() => unsaved.get(address) ?? first());
  const change = (changed: Work): void => {
    unsaved.set(address, changed);
    setWork(changed);
  };
  return [work, change, () => unsaved.delete(address)];
}
