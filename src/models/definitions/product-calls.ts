// Finds `bought(…)`, `spent(…)` and `daysSinceBought(…)` in an expression. Their first argument is a
// condition on a line, so it is taken out before the rest is compiled.

export const PRODUCT_FUNCTIONS = ['bought', 'spent', 'daysSinceBought'] as const;

export interface WrittenCall {
  /** The whole call, which is also the name of its variable. */
  text: string;
  name: (typeof PRODUCT_FUNCTIONS)[number];
  condition: string;
  /** Undefined for all history. */
  days: number | undefined;
}

const TOKEN = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|([a-zA-Z$_][\w.$]*)(\s*\()?|[(),]/g;
const MOST_DAYS = 36_500;

function callOf(
  text: string,
  name: WrittenCall['name'],
  [condition, days, ...more]: string[],
): WrittenCall {
  const example = `${name}(category == "tea"${name === 'daysSinceBought' ? '' : ', 30'})`;
  if (condition === '' || /^"(?:\\.|[^"\\])*"$/.test(condition))
    throw new Error(`needs a condition in ${name}(), with no quotes around it, as in ${example}`);
  if (more.length > 0 || (days !== undefined && name === 'daysSinceBought'))
    throw new Error(`has too many arguments in ${name}(); write it as in ${example}`);
  if (days !== undefined && !(/^[1-9]\d*$/.test(days) && Number(days) <= MOST_DAYS))
    throw new Error(`needs a whole number of days from 1 to ${MOST_DAYS}, as in ${example}`);
  return { text, name, condition, days: days === undefined ? undefined : Number(days) };
}

/** Replaces each call by what `replace` gives for it. Throws an Error that says what is wrong with a call. */
export function replaceProductCalls(text: string, replace: (call: WrittenCall) => string): string {
  let [result, copied] = ['', 0];
  let open:
    | { name: WrittenCall['name']; start: number; depth: number; commas: number[] }
    | undefined;
  for (const { 0: token, 1: word, 2: opens, index } of text.matchAll(TOKEN)) {
    const name = opens && PRODUCT_FUNCTIONS.find((each) => each === word);
    if (name && open) throw new Error(`may not call ${name}() inside ${open.name}()`);
    if (name) open = { name, start: index, depth: 0, commas: [index + token.length - 1] };
    if (!open) continue;
    if (opens || token === '(') open.depth++;
    if (token === ',' && open.depth === 1) open.commas.push(index);
    if (token !== ')' || --open.depth > 0) continue;
    const { commas, start } = open;
    const args = commas.map((at, i) => text.slice(at + 1, commas[i + 1] ?? index).trim());
    result +=
      text.slice(copied, start) + replace(callOf(text.slice(start, index + 1), open.name, args));
    [copied, open] = [index + 1, undefined];
  }
  if (open) throw new Error(`does not close the parenthesis of ${open.name}()`);
  return result + text.slice(copied);
}
