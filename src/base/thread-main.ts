// The script that every `Thread` runs.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { serveModule } from './thread.js';

await serveModule(parentPort as MessagePort, workerData);
