// All that a Node program may import. Whatever is here must keep working.

export type { CustomerRecord, Transition } from './engine/records.js';
export {
  openShoal,
  type Shoal,
  type ShoalConfig,
  type ShoalEvent,
  type ShoalOptions,
} from './service/embedded/open-shoal.js';
