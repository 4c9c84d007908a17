import { SingleBar } from 'cli-progress';

const LINE_EVERY_MS = 10_000;

/** Shows on stderr how far a long command has come: as a bar on a terminal, and otherwise as a line now and then. */
export class ProgressLine {
  readonly #bar = new SingleBar({
    format: '{bar} {percentage}%  {stage}',
    barCompleteChar: '█',
    barIncompleteChar: '░',
    clearOnComplete: true,
    linewrap: true,
  });
  #printed = { stage: '', at: 0 };

  show(stage: string, share: number): void {
    if (process.stderr.isTTY) {
      if (this.#bar.isActive) this.#bar.update(share, { stage });
      else this.#bar.start(1, share, { stage });
    } else if (
      stage !== this.#printed.stage ||
      performance.now() - this.#printed.at >= LINE_EVERY_MS
    ) {
      console.error(`${stage}: ${Math.floor(100 * share)}%`);
      this.#printed = { stage, at: performance.now() };
    }
  }

  /** Before anything else is printed. */
  clear(): void {
    this.#bar.stop();
  }
}
