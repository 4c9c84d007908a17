// Assigns customers to the control group and the offers. Both assignments use a hash, so they are
// the same on every instance and in every run, and independent between audiences. The hashes must
// never change.
import { fingerprintOfText } from '../base/hashing.js';
import type { Audience } from '../models/definitions/audience.js';

export const drawOf = (audience: string, customerId: string): number =>
  fingerprintOfText(`${audience}\0${customerId}`).hash >>> 0;

export const isHeldOut = ({ holdout }: Pick<Audience, 'holdout'>, draw: number): boolean =>
  draw < holdout * 2 ** 32;

/** The offer of a customer who is not held out. Null if the audience has none. */
export function offerOf({ name, offers }: Audience, customerId: string): string | null {
  if (offers.length === 0) return null;
  return offers[Math.floor((drawOf(`${name}\0offer`, customerId) / 2 ** 32) * offers.length)].name;
}
