import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { Notice } from '../blocks.js';
import { capitalise } from '../format.js';
import { SearchForm } from '../header-controls.js';
import { Shell } from '../shell.js';
import { FileLoadProvider } from '../views/imports/file-load.js';
import { Client, Refused } from './client.js';
import { Feed, FeedContext } from './feed.js';
import { SignIn, storedToken, storeToken } from './sign-in.js';
import { PollsContext } from './use-answer.js';
import { isUnwelcome, type ServiceState, useService } from './use-service.js';

type Status = 'live' | 'updating' | 'paused' | 'waiting' | 'disconnected' | 'locked';

function statusOf({ data, failure }: ServiceState, isPaused: boolean): [Status, banner?: string] {
  if (isUnwelcome(failure)) return ['locked'];
  const retry = `Trying again.${data ? ' These are the last figures that it gave.' : ''}`;
  if (failure instanceof Refused)
    return failure.status === 503
      ? ['waiting', `Shoal is not ready: ${failure.message} ${retry}`]
      : ['disconnected', `Shoal failed: ${failure.message} ${retry}`];
  if (failure) return ['disconnected', `Shoal does not answer. ${retry}`];
  if (!data) return ['waiting'];
  const cause = data.overview.loading ? 'History is loading' : 'Many sales have just changed';
  const banner = data.isUpdating
    ? `${cause}, so these figures are incomplete and still updating.`
    : undefined;
  if (isPaused) return ['paused', banner];
  return [data.isUpdating ? 'updating' : 'live', banner];
}

export function LivePage(): VNode {
  const [client, setClient] = useState(() => new Client(storedToken()));
  const [isPaused, setPaused] = useState(false);
  const feed = useMemo(() => new Feed(client), [client]);
  const service = useService(client, feed, isPaused);
  const [status, banner] = statusOf(service, isPaused);
  const signIn = (token: string | undefined): void => {
    storeToken(token);
    setPaused(false);
    setClient(new Client(token));
  };
  const tools = (
    <>
      {status !== 'locked' && <SearchForm />}
      <span class="status" role="status" data-state={status}>
        {capitalise(status)}
      </span>
      {service.data && (
        <button type="button" onClick={() => setPaused(!isPaused)}>
          {isPaused ? 'Resume' : 'Pause'}
        </button>
      )}
      {client.token && status !== 'locked' && (
        <button type="button" onClick={() => signIn(undefined)}>
          Sign out
        </button>
      )}
    </>
  );
  return (
    <PollsContext.Provider value={service.polls}>
      <FeedContext.Provider value={feed}>
        <FileLoadProvider client={client}>
          <Shell data={service.data} live={client} tools={tools} banner={banner}>
            {isUnwelcome(service.failure) ? (
              <SignIn refusal={client.token ? service.failure : undefined} onToken={signIn} />
            ) : (
              <Notice title="Loading…" />
            )}
          </Shell>
        </FileLoadProvider>
      </FeedContext.Provider>
    </PollsContext.Provider>
  );
}
