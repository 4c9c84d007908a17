import { hashText } from '../base/hashing.js';

/**
 * Gives each row of a file an event id that depends on that row and on all before it. So the same
 * file, renamed, gzipped or appended to, gives the same ids, and identical rows get different ones.
 */
export function rowIds(): (text: string) => string {
  let first = 1;
  let second = 2;
  let count = 0;
  return (text) => {
    first = hashText(text, first);
    second = hashText(text, second ^ (first >>> 7));
    return `${first.toString(36)}.${second.toString(36)}.${(++count).toString(36)}`;
  };
}
