import { createContext } from 'preact';
import { useContext, useEffect, useMemo, useState } from 'preact/hooks';
import { messageOf } from '../../base/errors.js';

/** How many times the service has answered the page's poll. */
export const PollsContext = createContext(0);

/** Both fields are undefined until the first response. */
export interface Answered<Value> {
  value?: Value;
  problem?: string;
}

/**
 * Calls `ask` when `key` changes, and again after each poll unless `isSettled` accepts the result.
 * The last result for the same key stays visible meanwhile, and a failure is always retried.
 * `askAgain` calls it without waiting for the next poll.
 */
export function useAnswer<Value>(
  key: string,
  ask: () => Promise<Value>,
  isSettled?: (value: Value) => boolean,
): Answered<Value> & { askAgain(): void } {
  const polls = useContext(PollsContext);
  const [requests, setRequests] = useState(0);
  const question = useMemo(
    () => ({ answer: {} as Answered<Value>, isBusy: false, isSettled: false }),
    [key],
  );
  const [, redraw] = useState({});
  useEffect(() => {
    if (question.isBusy || question.isSettled) return;
    question.isBusy = true;
    ask()
      .then(
        (value) => Object.assign(question, { answer: { value }, isSettled: isSettled?.(value) }),
        (error) => Object.assign(question, { answer: { problem: messageOf(error) } }),
      )
      .then(() => {
        question.isBusy = false;
        redraw({});
      });
  }, [question, polls, requests]);
  return { ...question.answer, askAgain: () => setRequests((before) => before + 1) };
}

/** An `isSettled` for data that needs to be fetched only once. */
export const ONCE = (): boolean => true;
