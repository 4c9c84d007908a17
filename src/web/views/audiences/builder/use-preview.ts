import { useEffect, useRef, useState } from 'preact/hooks';
import type { Preview, Draft as PreviewQuery } from '../../../../audiences/preview.js';
import { ONCE, useAnswer } from '../../../live/use-answer.js';
import { useClient, useScene } from '../../../scene.js';
import type { Draft } from './draft.js';

const TYPING_MS = 300;

export interface PreviewState {
  /** While `isStale`, this is the preview of an earlier draft. */
  preview?: Preview;
  isStale: boolean;
  problem?: string;
}

export const previewQueryOf = (draft: Draft): PreviewQuery => ({
  name: draft.name,
  when: draft.condition.when,
  holdout: draft.holdout,
  cooldownDays: draft.cooldownDays || 0,
  measureDays: draft.measureDays,
  offers: draft.offers.length,
});

/** Asks who would enter, once the user has stopped typing, and again when a load of history ends. */
export function usePreview(draft: Draft, isPossible: boolean): PreviewState {
  const client = useClient();
  const { loading } = useScene().data.overview;
  const query = isPossible ? previewQueryOf(draft) : undefined;
  const key = JSON.stringify([query, loading]);
  const [asked, setAsked] = useState({ key, query });
  useEffect(() => {
    const timer = setTimeout(() => setAsked({ key, query }), TYPING_MS);
    return () => clearTimeout(timer);
  }, [key]);
  const { value, problem } = useAnswer(
    asked.key,
    async () => asked.query && client.preview(asked.query),
    ONCE,
  );
  const last = useRef<Preview>(undefined);
  if (value || problem || !query) last.current = query && value;
  const isCurrent = asked.key === key;
  return {
    preview: last.current,
    isStale: query !== undefined && !(isCurrent && (value || problem)),
    problem: isCurrent ? problem : undefined,
  };
}
