import { basename } from 'node:path';
import { toSettings } from '../../config/to-settings.js';
import { ResultsFolder } from '../../output/results-folder.js';
import { analyseFolded } from '../analyse-files.js';
import { type ConfigFlags, configFrom } from '../flags.js';
import { type FoldFlags, foldFiles } from '../fold-files.js';
import { formatOverview } from '../table.js';

interface SegmentFlags extends ConfigFlags, FoldFlags {
  out: string;
  classifiers?: boolean;
}

export async function segment(files: string[], flags: SegmentFlags): Promise<void> {
  const config = await configFrom(flags);
  const configured = toSettings(config);
  const segmentations = configured.segmentations.map((each) => ({
    ...each,
    classifiers: each.classifiers || (Boolean(flags.classifiers) && each.method === 'k-means'),
  }));
  const settings = { ...configured, segmentations };
  const results = new ResultsFolder(flags.out);
  try {
    const folded = await foldFiles(files, flags, config, settings, (...row) =>
      results.reject(...row),
    );
    const analysis = analyseFolded(folded, config, settings, (fitted) => results.tablesFor(fitted));
    // A report is passed on, so it names the files and not the folders that they lie in.
    const withoutFolders = (text: string): string =>
      files.reduce((rest, file) => rest.replace(file, () => basename(file)), text);
    results.publish(analysis, folded.counts, {
      files: files.map((file) => basename(file)),
      currency: flags.currency ?? config.files.currency,
      rejections: folded.rejections.kinds.map(({ rows, first }) => ({
        count: rows,
        example: withoutFolders(first),
      })),
    });
    console.error(`The results are in ${flags.out}. Open report.html there to see them.\n`);
    console.log(formatOverview(analysis.overview));
  } finally {
    results.cleanUp();
  }
}
