import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { CsvWriter } from './csv-writer.js';
import { DraftFolder } from './draft-folder.js';

const NAME = 'recommendations.csv';
const COLUMNS = ['customer_id', 'kind', 'rank', 'item_id'];

/** The table of `shoal recommend`. */
export class RecommendationsFile {
  customers = 0;
  readonly #draft: DraftFolder;
  readonly #csv: CsvWriter;

  constructor(private readonly out: string) {
    this.#draft = new DraftFolder(out);
    this.#csv = new CsvWriter(join(this.#draft.path, NAME), COLUMNS);
  }

  addCustomer(rows: Uint8Array): void {
    this.customers++;
    this.#csv.write(rows);
  }

  /** Returns the path of the file. */
  publish(): string {
    const path = join(this.out, NAME);
    this.#csv.close();
    renameSync(join(this.#draft.path, NAME), path);
    return path;
  }

  cleanUp(): void {
    this.#draft.remove();
  }
}
