import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Note, Notice, Problem } from '../blocks.js';
import type { Refused } from './client.js';

const TOKEN_KEY = 'shoal-token';

/** A browser may block storage. The token then lasts only until the page is reloaded. */
function withStorage<Value>(use: (storage: Storage) => Value): Value | undefined {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}

export const storedToken = (): string | undefined =>
  withStorage((storage) => storage.getItem(TOKEN_KEY)) ?? undefined;

/** The token is stored for this tab only, and never appears in a URL. */
export function storeToken(token: string | undefined): void {
  withStorage((storage) =>
    token ? storage.setItem(TOKEN_KEY, token) : storage.removeItem(TOKEN_KEY),
  );
}

export function SignIn({
  refusal,
  onToken,
}: {
  refusal: Refused | undefined;
  onToken(token: string): void;
}): VNode {
  const input = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => input.current?.focus(), []);
  const submit = (event: Event): void => {
    event.preventDefault();
    onToken(input.current?.value.trim() ?? '');
  };
  return (
    <Notice title="This Shoal needs a token">
      <Note>
        It holds personal data. Enter the <code>SHOAL_READ_TOKEN</code> that it was started with,
        its <code>SHOAL_CAMPAIGN_TOKEN</code> to also manage audiences, or its{' '}
        <code>SHOAL_TOKEN</code> to do everything.
      </Note>
      <form onSubmit={submit}>
        <label for="token">Token</label>
        {/* A token must fit in a header, so it is printable ASCII. */}
        <input
          ref={input}
          id="token"
          type="password"
          required
          pattern="\s*[!-~]+\s*"
          autocomplete="current-password"
        />
        <button type="submit" class="primary">
          Open
        </button>
      </form>
      {refusal && (
        <Problem>
          {refusal.status === 401 ? 'That token was not accepted.' : refusal.message}
        </Problem>
      )}
    </Notice>
  );
}
