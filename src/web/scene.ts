import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { PageData } from '../report/page-data.js';
import type { Client } from './live/client.js';
import type { Segmentation } from './segmentations.js';

/** All the data that a view renders from. */
export interface Scene {
  data: PageData;
  segmentations: Segmentation[];
  /** What follows the view's name in the address. */
  subject: string | undefined;
  /** The API client. Undefined in a static report. */
  live: Client | undefined;
}

export const SceneContext = createContext<Scene | undefined>(undefined);

export const useScene = (): Scene => useContext(SceneContext) as Scene;

/** For the views that only the live page has. */
export const useClient = (): Client => useScene().live as Client;
