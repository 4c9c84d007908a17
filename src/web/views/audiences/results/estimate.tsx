import type { VNode } from 'preact';
import type { Figure } from '../../../../audiences/results/finding.js';
import { signedMoney } from '../../../format.js';
import type { Tone } from './verdict.js';

export function toneOfFigure({ low, high }: Figure): Tone {
  if (low > 0) return 'good';
  return high < 0 ? 'bad' : 'open';
}

/**
 * An estimate is always shown with its interval, and is highlighted only if the interval excludes
 * 0.
 */
export const Estimate = ({ of }: { of: Figure | null }): VNode =>
  of ? (
    <span class="estimate" data-tone={toneOfFigure(of)}>
      <span>{signedMoney(of.value)}</span>{' '}
      <small>
        {signedMoney(of.low)} to {signedMoney(of.high)}
      </small>
    </span>
  ) : (
    <>–</>
  );
