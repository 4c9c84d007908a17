// The part of the URL after `#`: a view, and what it is about, as in `#movement/rfm`.
import { useEffect, useState } from 'preact/hooks';

export interface Address {
  view: string;
  subject: string | undefined;
}

export function addressOf(view: string, subject?: string): string {
  return subject === undefined
    ? `#${view}`
    : `#${view}/${encodeURIComponent(subject.toWellFormed())}`;
}

function parseAddress(hash: string): Address {
  const [, view = '', subject] = /^#([^/]*)(?:\/(.+)?)?$/s.exec(hash) ?? [];
  try {
    return { view, subject: subject && decodeURIComponent(subject) };
  } catch {
    return { view, subject };
  }
}

export function useAddress(): Address {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = (): void => setHash(location.hash);
    addEventListener('hashchange', follow);
    follow();
    return () => removeEventListener('hashchange', follow);
  }, []);
  return parseAddress(hash);
}
