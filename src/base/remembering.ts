const MOST_REMEMBERED = 20_000;

/** Keeps a pure function's results for texts that come again, such as the headers and the statuses of a file. */
export function remembering<Result>(compute: (text: string) => Result): (text: string) => Result {
  const results = new Map<string, Result>();
  return (text) => {
    if (results.size === MOST_REMEMBERED) results.clear();
    if (!results.has(text)) results.set(text, compute(text));
    return results.get(text) as Result;
  };
}
