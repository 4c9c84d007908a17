// Splits a request body into the bytes of its events, without parsing them. Each event is then
// validated separately, and a dead letter holds exactly what was sent.

const [QUOTE, COMMA, BACKSLASH, NEWLINE] = Buffer.from('",\\\n');
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('[]{}');
const BYTE_ORDER_MARK = Buffer.from([0xef, 0xbb, 0xbf]);

export const MAX_EVENTS = 200_000;

function trim(bytes: Buffer): Buffer {
  let start = 0;
  let end = bytes.length;
  while (start < end && bytes[start] <= 32) start++;
  while (end > start && bytes[end - 1] <= 32) end--;
  return bytes.subarray(start, end);
}

/**
 * The top-level elements of the array or object in `body`, or undefined if it is not exactly one.
 */
function partsOf(body: Buffer): Buffer[] | undefined {
  const parts: Buffer[] = [];
  let depth = 0;
  let start = 1;
  for (let i = 0; i < body.length && parts.length <= MAX_EVENTS; i++) {
    const byte = body[i];
    if (byte === QUOTE) {
      for (i++; i < body.length && body[i] !== QUOTE; i++) if (body[i] === BACKSLASH) i++;
    } else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) {
      depth++;
    } else if (byte === COMMA && depth === 1) {
      parts.push(trim(body.subarray(start, i)));
      start = i + 1;
    } else if ((byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) && --depth === 0) {
      const last = trim(body.subarray(start, i));
      if (last.length > 0) parts.push(last);
      return i === body.length - 1 ? parts : undefined;
    }
  }
  return parts.length > MAX_EVENTS ? parts : undefined;
}

function linesOf(body: Buffer): Buffer[] {
  const lines: Buffer[] = [];
  for (let start = 0; start < body.length && lines.length <= MAX_EVENTS; ) {
    const found = body.indexOf(NEWLINE, start);
    const end = found < 0 ? body.length : found;
    const line = trim(body.subarray(start, end));
    if (line.length > 0) lines.push(line);
    start = end + 1;
  }
  return lines;
}

/** One event, an array, or JSON Lines. Stops soon after `MAX_EVENTS`. */
export function splitBody(sent: Buffer): Buffer[] {
  const body = trim(sent.subarray(0, 3).equals(BYTE_ORDER_MARK) ? sent.subarray(3) : sent);
  // A truncated array is refused whole, as one event that is not valid JSON.
  if (body[0] === OPEN_ARRAY) return partsOf(body) ?? [body];
  return body[0] === OPEN_OBJECT && partsOf(body) ? [body] : linesOf(body);
}
