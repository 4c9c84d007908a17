// The form that creates or changes an audience, beside a preview of whom it would reach.
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { CampaignRules, Vocabulary } from '../../../../report/page-messages.js';
import { useScene } from '../../../scene.js';
import { topicsOf } from '../condition/topics.js';
import { audienceAddress, LIST_ADDRESS } from '../places.js';
import { ChangeWarnings } from './change-warnings.js';
import { type Draft, definitionOf } from './draft.js';
import { type Mistakes, mistakesIn, mistakesOf } from './mistakes.js';
import { OffersSection } from './offers-section.js';
import { PreviewCard } from './preview-card.js';
import { ReachSection } from './reach-section.js';
import { Review } from './review.js';
import { MeasurementSection, RulesSection } from './settings-sections.js';
import { usePreview } from './use-preview.js';
import { useWork, type Work } from './use-work.js';
import { WhoSection } from './who-section.js';

interface BuilderProps {
  first(): Work;
  rules: CampaignRules;
  vocabulary: Vocabulary;
}

/** A validation error in one of these fields makes a preview impossible. */
const OF_PREVIEW = ['when', 'rows', 'holdout', 'measureDays'];

export function Builder({ first, rules, vocabulary }: BuilderProps): VNode {
  const scene = useScene();
  const topics = useMemo(() => topicsOf(vocabulary, scene), [vocabulary, scene]);
  const [work, setWork, discard] = useWork(first);
  const { draft, base } = work;
  const [isReviewing, setReviewing] = useState(false);
  /** Set when an attempt to save has failed. Missing fields are marked only from then on. */
  const [refusal, setRefusal] = useState<{ mistakes: Mistakes; of: Draft }>();
  const missing = mistakesOf(draft, scene.data, !base);
  const state = usePreview(
    draft,
    OF_PREVIEW.every((field) => !missing[field]),
  );
  const ofPreview = mistakesIn(state.problem ?? '', draft);
  const mistakes = {
    ...ofPreview,
    ...(refusal?.of === draft && refusal.mistakes),
    ...(refusal && missing),
  };

  const form = useRef<HTMLFormElement>(null);
  useLayoutEffect(() => {
    const wrong = form.current?.querySelector('[data-wrong]');
    wrong?.querySelector<HTMLElement>('input, textarea, select')?.focus({ preventScroll: true });
    wrong?.scrollIntoView({ block: 'center' });
  }, [refusal]);
  const refuse = (found: Mistakes): void => {
    setReviewing(false);
    setRefusal({ mistakes: found, of: draft });
  };
  const submit = (event: Event): void => {
    event.preventDefault();
    if (Object.keys(missing).length > 0) refuse({});
    else setReviewing(true);
  };
  const leave = (address: string): void => {
    discard();
    location.hash = address;
  };
  const section = {
    draft,
    mistakes,
    rules,
    onChange: (change: Partial<Draft>) => setWork({ base, draft: { ...draft, ...change } }),
  };
  return (
    <>
      <h2 class="part">{base ? `Edit ${draft.name}` : 'New audience'}</h2>
      <form ref={form} class="builder" noValidate onSubmit={submit}>
        <div class="stack">
          <WhoSection {...section} topics={topics} isNew={!base} />
          <OffersSection {...section} />
          <ReachSection {...section} preview={state.isStale ? undefined : state.preview} />
          <MeasurementSection {...section} />
          <RulesSection {...section} />
        </div>
        <div class="stack">
          <PreviewCard {...state} draft={draft} hasMistake={Object.keys(ofPreview).length > 0} />
          {base && <ChangeWarnings from={base.definition} to={definitionOf(draft)} />}
          <div class="buttons">
            <button
              type="button"
              onClick={() => leave(base ? audienceAddress(draft.name) : LIST_ADDRESS)}
            >
              Cancel
            </button>
            <button type="submit" class="primary">
              Review and {base ? 'save' : 'start'}
            </button>
          </div>
        </div>
      </form>
      {isReviewing && (
        <Review
          work={work}
          onWork={setWork}
          onMistakes={refuse}
          onSaved={() => leave(audienceAddress(draft.name))}
          onClose={() => setReviewing(false)}
        />
      )}
    </>
  );
}
