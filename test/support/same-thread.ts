// Serves Shoal's worker modules on the test's own thread, over the same message channel. A new thread
// must load and compile the engine again, which takes longer than most tests. Commands that a test
// starts as processes have real threads.
import { EventEmitter } from 'node:events';
import { syncBuiltinESMExports } from 'node:module';
import threads from 'node:worker_threads';
import { serveModule } from '../../src/base/thread.js';

class SameThreadWorker extends EventEmitter {
  #channel = new threads.MessageChannel();

  constructor(workerData) {
    super();
    const { port1, port2 } = this.#channel;
    port1.on('message', (message) => this.emit('message', message));
    port1.on('close', () => this.emit('exit', 1));
    serveModule(port2, structuredClone(workerData)).catch((error) => this.emit('error', error));
  }

  postMessage(...args) {
    this.#channel.port1.postMessage(...args);
  }

  async terminate() {
    this.#channel.port1.close();
  }
}

threads.Worker = new Proxy(threads.Worker, {
  construct: (Worker, [script, options]) =>
    String(script).endsWith('/thread-main.js')
      ? new SameThreadWorker(options.workerData)
      : new Worker(script, options),
});
syncBuiltinESMExports();
