// The service's verdict, as a short headline and its explanation.
import { Fragment, type VNode } from 'preact';
import type { Result, Verdict } from '../../../../audiences/results/result.js';
import { capitalise, day, priced } from '../../../format.js';

export type Tone = 'good' | 'bad' | 'open';

const KINDS: Record<Verdict['kind'], [words: string, tone: Tone]> = {
  paid: ['paid', 'good'],
  lostMoney: ['lost money', 'bad'],
  raisedSpend: ['raised spend', 'good'],
  loweredSpend: ['lowered spend', 'bad'],
  tooEarly: ['too early to tell', 'open'],
  inconclusive: ['no clear result', 'open'],
  notMeasured: ['not measured', 'open'],
};

export const toneOf = ({ kind }: Pick<Verdict, 'kind'>): Tone => KINDS[kind][1];

export const wordsOf = ({ kind }: Pick<Verdict, 'kind'>): string => KINDS[kind][0];

/**
 * With several offers, each one that has a verdict, gains first. Otherwise the campaign's verdict.
 */
function findingsOf({ verdict, offers }: Result): { text: string; tone: Tone }[] {
  const all = Object.entries(offers).map(([name, offer]) => ({
    text: `“${name}” ${wordsOf(offer.verdict)}`,
    tone: toneOf(offer.verdict),
  }));
  const proved = ['good', 'bad'].flatMap((tone) => all.filter((each) => each.tone === tone));
  if (all.length > 1 && proved.length > 0) return proved;
  const [tone, words] = [toneOf(verdict), wordsOf(verdict)];
  const until = verdict.until ? `, until about ${day(verdict.until)}` : '';
  return [{ text: tone === 'open' ? capitalise(words) + until : `It ${words}`, tone }];
}

export const Headline = ({ of }: { of: Result }): VNode => (
  <>
    {findingsOf(of).map(({ text, tone }, i) => (
      <Fragment key={text}>
        {i > 0 && ', '}
        <b class="finding" data-tone={tone}>
          {text}
        </b>
      </Fragment>
    ))}
  </>
);

/**
 * The verdict's text in the page's date and currency formats, without an opening that repeats the
 * headline.
 */
export function explanationOf(result: Result): string {
  const text = result.verdict.text
    .replace(/(?<= )\d{4}-\d\d-\d\d\b/g, (date) => day(date))
    .replace(/(?<= )\d[\d,]*\.\d{2,}(?![\d%])/g, (amount) => priced(amount));
  const [{ text: headline }] = findingsOf(result);
  if (!text.startsWith(headline)) return text;
  return capitalise(text.slice(headline.length).replace(/^[.:,] (and )?/, ''));
}
