import { networkInterfaces } from 'node:os';

/**
 * The URL at which other instances can reach a server that listens at `url`. For a wildcard
 * address, it uses the first external interface.
 */
export function advertisedUrlOf(url: string, interfaces = networkInterfaces): string {
  const advertised = new URL(url);
  if (advertised.hostname === '0.0.0.0' || advertised.hostname === '[::]') {
    const outward = Object.values(interfaces())
      .flatMap((addresses) => addresses ?? [])
      .filter(({ internal, address }) => !internal && !/^(fe80:|169\.254\.)/i.test(address));
    const v4 = outward.find(({ family }) => family === 'IPv4')?.address;
    const v6 = advertised.hostname === '[::]' && outward[0] ? `[${outward[0].address}]` : undefined;
    advertised.hostname = v4 ?? v6 ?? '127.0.0.1';
  }
  return advertised.origin;
}
