import type { Config } from '../../config/schema.js';
import { toSettings } from '../../config/to-settings.js';
import type { Settings } from '../../models/definitions/settings.js';

/** A power of two. It is fixed, so that no result depends on how many threads share them. */
export const FILE_PARTITIONS = 16;

export const MEMORY_BYTES = 2 ** 30;

export interface FileOptions {
  config: Config;
  /** True trains them for every k-means segmentation, and false for none. */
  classifiers?: boolean;
  /** Rows beyond this much memory go to a temporary folder. */
  memoryBytes?: number;
  /** The size of the files, if it is known. */
  inputBytes?: number;
}

/** A file's rows come in no order of time, so there no journey closes and no step is late. */
export function fileSettingsOf({ config, classifiers }: FileOptions): Settings {
  const settings = toSettings(config);
  const segmentations = settings.segmentations.map((each) => ({
    ...each,
    classifiers:
      classifiers !== false &&
      (each.classifiers || (classifiers === true && each.method === 'k-means')),
  }));
  return { ...settings, segmentations, destinations: [], journeyIdleMs: Number.POSITIVE_INFINITY };
}
