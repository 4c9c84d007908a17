/** One line of `shoal doctor`. With a `fail`, `shoal serve` would not work as it is configured. */
export interface Finding {
  verdict: 'ok' | 'warn' | 'fail';
  part: string;
  text: string;
}

export const ok = (part: string, text: string): Finding => ({ verdict: 'ok', part, text });
export const warn = (part: string, text: string): Finding => ({ verdict: 'warn', part, text });
export const fail = (part: string, text: string): Finding => ({ verdict: 'fail', part, text });
