/** Some bytes where they lie. A Buffer made for each would cost more than copying them does. */
export interface Span {
  readonly view: DataView;
  readonly start: number;
  readonly end: number;
}

/** Returns where the copy ends. */
export function copySpan({ view, start, end }: Span, into: DataView, at: number): number {
  const shift = at - start;
  let i = start;
  for (; i + 4 <= end; i += 4) into.setInt32(i + shift, view.getInt32(i, true), true);
  for (; i < end; i++) into.setUint8(i + shift, view.getUint8(i));
  return end + shift;
}
