// The partitions on either side of a restore.
import type { Shared } from '../../customers/cold-rows.js';
import { NameTables } from '../../engine/name-tables.js';
import { PROGRESS_KEY, type Progress } from '../../engine/progress.js';
import { Catalog } from '../../products/catalog.js';
import { getJson } from '../../store/json-rows.js';
import { RecordMap } from './record-map.js';

/** Rows are only unpacked and packed again, and no totals are computed, so no view or product is needed. */
const sharedOf = ({ names, dictionary }: NameTables): Shared => ({
  names,
  dictionary,
  views: [],
  filters: new Set(),
  catalog: new Catalog(),
});

/** A partition of the deployment that was backed up. */
export class OldPartition {
  /** Its rows in the part that is being restored. */
  readonly slice = new RecordMap();
  readonly shared: Shared;
  /** Undefined if it had never committed. */
  readonly progress: Progress | undefined;

  /** `rows` are those that describe the whole partition. */
  constructor(readonly rows: RecordMap) {
    this.shared = sharedOf(new NameTables(rows));
    this.progress = getJson(rows, PROGRESS_KEY);
  }
}

/** A partition of the deployment that is being restored. */
export class NewPartition {
  /** The rows that have yet to be written. */
  readonly rows = new RecordMap();
  readonly nameTables = new NameTables(this.rows);
  readonly shared = sharedOf(this.nameTables);
  /** Of the rows that it has been given. */
  readonly counts = { customers: 0, erasures: 0, aliases: 0, pendingMerges: 0, outboxRows: 0 };
}
