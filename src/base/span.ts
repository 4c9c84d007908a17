/**
 * A range of bytes in an existing buffer. Allocating a Buffer for each range would cost more than
 * copying the bytes.
 */
export interface Span {
  readonly view: DataView;
  readonly start: number;
  readonly end: number;
}

/** Copies a span to position `at`, and returns the position after the copy. */
export function copySpan({ view, start, end }: Span, into: DataView, at: number): number {
  const shift = at - start;
  let i = start;
  for (; i + 16 <= end; i += 16) {
    into.setInt32(i + shift, view.getInt32(i, true), true);
    into.setInt32(i + shift + 4, view.getInt32(i + 4, true), true);
    into.setInt32(i + shift + 8, view.getInt32(i + 8, true), true);
    into.setInt32(i + shift + 12, view.getInt32(i + 12, true), true);
  }
  for (; i + 4 <= end; i += 4) into.setInt32(i + shift, view.getInt32(i, true), true);
  for (; i < end; i++) into.setUint8(i + shift, view.getUint8(i));
  return end + shift;
}
