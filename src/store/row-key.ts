// A row's key is `TABLE/HASH/LENGTH:CUSTOMER` and then its own key, as in `j/5f0c11aa/3:annsku9`.
// The hash orders customers at random; the length keeps `ann` from being a prefix of `anna`.
import { hashText } from '../base/hashing.js';

const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

export function customerPrefix(table: string, customerId: string): string {
  const hash = hashText(customerId);
  const hex =
    HEX[hash >>> 24] + HEX[(hash >>> 16) & 255] + HEX[(hash >>> 8) & 255] + HEX[hash & 255];
  return `${table}/${hex}/${customerId.length}:${customerId}`;
}

export function splitRowKey(rowKey: string): { customerId: string; key: string } {
  const start = rowKey.indexOf(':') + 1;
  const end = start + Number(rowKey.slice(rowKey.lastIndexOf('/', start - 1) + 1, start - 1));
  return { customerId: rowKey.slice(start, end), key: rowKey.slice(end) };
}
