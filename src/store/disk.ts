/** A put, or with a null value a delete. */
export type Change = [key: string | Buffer, value: Buffer | null];

/** The keys that start with `prefix`, after `after` and before `before`, in byte order. */
export interface Range {
  prefix: string;
  after?: string;
  before?: string;
  limit?: number;
}

/** An ordered key-value store. */
export interface Disk {
  get(key: string): Buffer | undefined;
  scan(range: Range): Promise<[key: string, value: Buffer][]>;
  /**
   * Writes atomically. With `sync`, the write also survives a power cut. The bytes are copied
   * before this returns, so the caller may reuse them.
   */
  write(changes: Iterable<Change>, sync: boolean): Promise<void>;
}

/** A disk that stores nothing, for rows that are kept only in memory. */
export const NO_DISK: Disk = {
  get: () => undefined,
  scan: async () => [],
  write: async () => undefined,
};
