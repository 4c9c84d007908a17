/** Where code that runs in a worker thread writes its log lines. */
export type Log = Record<'info' | 'warn' | 'error', (details: object, message: string) => void>;
