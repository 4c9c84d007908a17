import { fingerprintOfText } from '../base/hashing.js';
import type { Audience } from '../models/definitions/audience.js';

/** The same on every instance and in every run, and unrelated between audiences. It can never change. */
export const drawOf = (audience: string, customerId: string): number =>
  fingerprintOfText(`${audience}\0${customerId}`).hash >>> 0;

export const isHeldOut = ({ holdout }: Audience, draw: number): boolean => draw < holdout * 2 ** 32;
