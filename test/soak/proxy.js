// A network between Shoal and its broker that can be slow, go silent, or break.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

export class UnreliableProxy {
  /** Gives the milliseconds for which some bytes are held. Those behind them wait too. */
  delay = () => 0;
  /** Whether the connection is cut in place of passing an answer on, so that its request is in doubt. */
  losesAnswer = () => false;
  #sockets = new Set();

  constructor(target) {
    this.server = createServer({ noDelay: true }, (client) => {
      const broker = connect({ port: target, host: '127.0.0.1', noDelay: true });
      this.#relay(client, broker, () => false);
      this.#relay(broker, client, () => this.losesAnswer());
    });
  }

  async listen() {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    this.address = `127.0.0.1:${this.server.address().port}`;
    return this;
  }

  cutAll() {
    for (const socket of this.#sockets) socket.destroy();
  }

  stop() {
    this.server.close();
    this.cutAll();
  }

  async #relay(from, to, isCut) {
    this.#sockets.add(from);
    try {
      for await (const bytes of from) {
        if (isCut()) break;
        const ms = this.delay();
        if (ms > 0) await sleep(ms);
        to.write(bytes);
      }
    } catch {
      // A broken connection is what this is for.
    }
    this.#sockets.delete(from);
    to.end();
    from.destroy();
  }
}
