import { SingleBar } from 'cli-progress';
import { count } from '../base/count-text.js';
import type { Config } from '../config/schema.js';
import { OpenQuestions } from '../ingest/files/open-questions.js';
import { type InputOptions, type InputRows, readFiles } from '../ingest/files/read-files.js';
import { adviceOn, withFlags } from './file-flags.js';
import type { InputFlags } from './input-options.js';

/** The rows of the files named on the command line, with a progress bar on a terminal. Notes go to stderr by default. */
export async function* readInputFiles(
  files: readonly string[],
  flags: InputFlags,
  config: Config,
  { print = console.error, ...options }: Partial<InputOptions> = {},
): InputRows {
  const bar = new SingleBar({
    format: '{bar} {percentage}%  {rows} rows',
    barCompleteChar: '█',
    barIncompleteChar: '░',
    clearOnComplete: true,
    linewrap: true,
  });
  try {
    yield* readFiles(files, withFlags(flags, config), config, {
      ...options,
      areColumnsOwn: flags.columns !== undefined,
      hasLastDay: (flags.asOf ?? config.asOf) !== undefined,
      print(line) {
        bar.stop();
        print(line);
      },
      onProgress(progress) {
        if (!progress || !process.stderr.isTTY) return bar.stop();
        const payload = { rows: count(progress.rows) };
        if (bar.isActive) bar.update(progress.share, payload);
        else bar.start(1, progress.share, payload);
      },
    });
  } catch (error) {
    if (error instanceof OpenQuestions) {
      const answers = error.questions.map(({ answer }) => answer);
      error.adviceFor = (args) => adviceOn(answers, args);
    }
    throw error;
  } finally {
    bar.stop();
  }
}
