// Polls the service for as long as the page is open.
import { useEffect, useRef, useState } from 'preact/hooks';
import type { PageData } from '../../report/page-data.js';
import { type Client, Refused } from './client.js';
import type { Feed } from './feed.js';

const POLL_MS = 2_000;

export interface ServiceState {
  /** The latest data from the service. It is one consistent snapshot. */
  data?: PageData;
  /** Incremented after each successful poll. */
  polls: number;
  /** Why the last request failed, if it did. */
  failure?: Error;
}

export const isUnwelcome = (error: unknown): error is Refused =>
  error instanceof Refused && (error.status === 401 || error.status === 403);

export function useService(client: Client, feed: Feed, isPaused: boolean): ServiceState {
  // The state records its client, so that data from one sign-in is never shown under the next.
  const [state, setState] = useState<ServiceState & { client?: Client }>({ polls: 0 });
  const hasData = useRef(false);
  hasData.current = state.client === client && state.data !== undefined;
  useEffect(() => {
    if (isPaused && hasData.current) return undefined;
    let isOver = false;
    const update = (change: (before: ServiceState) => ServiceState): void => {
      if (!isOver)
        setState((before) => ({
          ...change(before.client === client ? before : { polls: 0 }),
          client,
        }));
    };
    const poll = async (): Promise<void> => {
      try {
        // A browser allows few connections per host, so a hidden tab closes its stream.
        if (document.hidden && hasData.current) return feed.stop();
        const data = await client.data();
        if (!isOver) feed.listen();
        update(({ polls }) => ({ data, polls: polls + 1 }));
      } catch (error) {
        const failure = error as Error;
        feed.stop();
        update((before) => ({ ...(isUnwelcome(failure) ? { polls: 0 } : before), failure }));
        isOver ||= isUnwelcome(failure);
      }
    };
    (async () => {
      while (!isOver) {
        await poll();
        await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      }
    })();
    return () => {
      isOver = true;
      feed.stop();
    };
  }, [client, feed, isPaused]);
  return state.client === client ? state : { polls: 0 };
}
