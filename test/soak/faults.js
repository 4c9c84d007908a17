import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { dataFiles, scribble } from '../support/damage.js';
import { Shoal, until } from '../support/process.js';
import { kafkaClient } from '../support/subscriber.js';

export const SESSION_SECONDS = 5;

const STATE_TOPICS = ['changelog', 'forwarded', 'models', 'shared', 'samples', 'reports'].map(
  (name) => `shoal.${name}`,
);

const wipe = (data) => {
  rmSync(data, { recursive: true, force: true });
  mkdirSync(data);
};

/** One to three instances of Shoal, and the things that can befall them. */
export class Fleet {
  instances = [];

  constructor({ broker, proxy, folder, configFile, env, isSabotaged, random }) {
    Object.assign(this, { broker, proxy, folder, configFile, env, isSabotaged, random });
  }

  start(data = mkdtempSync(join(this.folder, 'data-'))) {
    const args = ['serve', '--port', '0', '--data', data, '--config', this.configFile];
    this.instances.push(Object.assign(new Shoal(args, { env: this.env }), { data }));
  }

  /** An instance that exits by itself has failed, unless it was sabotaged to. */
  check() {
    for (const shoal of this.instances.filter(({ hasExited }) => hasExited)) {
      if (!this.isSabotaged)
        throw new Error(`An instance stopped by itself:\n${shoal.stderr.slice(-2_000)}`);
      this.instances.splice(this.instances.indexOf(shoal), 1);
      this.start(shoal.data);
    }
  }

  #pick() {
    return this.instances[Math.floor(this.random() * this.instances.length)];
  }

  async #remove(signal) {
    const shoal = this.#pick();
    this.instances.splice(this.instances.indexOf(shoal), 1);
    await shoal.stop(signal);
    return shoal.data;
  }

  async #restart(signal, meanwhile = () => {}) {
    const data = await this.#remove(signal);
    meanwhile(data);
    this.start(data);
  }

  async #network(trouble, seconds) {
    const { delay, losesAnswer } = this.proxy;
    Object.assign(this.proxy, trouble);
    await sleep(1_000 * seconds);
    Object.assign(this.proxy, { delay, losesAnswer });
  }

  async #run(...args) {
    const { status, stderr } = await new Shoal([...args, '--config', this.configFile]).exited;
    if (status !== 0) throw new Error(`shoal ${args[0]} failed: ${stderr}`);
  }

  /**
   * The first backup only pauses the instances, since restoring it would repeat announcements. The
   * second is of what a kill leaves, with events unread and in flight, and replaces all stored state.
   */
  async #backUpAndRestore() {
    const file = join(this.folder, 'backup.shoal');
    await Promise.all(this.instances.map((shoal) => shoal.ready()));
    await this.#run('backup', file, '--url', this.#pick().url);
    const all = this.instances.splice(0);
    await Promise.all(all.map((shoal) => shoal.stop('SIGKILL')));
    await this.#run('backup', file);
    const admin = kafkaClient(this.broker.address).admin();
    await admin.deleteTopics({ topics: STATE_TOPICS });
    await until(
      async () => !(await admin.listTopics()).some((each) => STATE_TOPICS.includes(each)),
    );
    await admin.disconnect();
    await this.#run('restore', file);
    for (const { data } of all) this.start(data);
  }

  faults = {
    'kill -9': () => this.#restart('SIGKILL'),
    'kill -9 of all': async () => {
      const all = this.instances.splice(0);
      await Promise.all(all.map((shoal) => shoal.stop('SIGKILL')));
      for (const { data } of all) this.start(data);
    },
    SIGTERM: () => this.#restart('SIGTERM'),
    freeze: async () => {
      const { process } = this.#pick();
      process.kill('SIGSTOP');
      if (this.instances.length === 1) this.start();
      await sleep(1_000 * (SESSION_SECONDS + 3));
      process.kill('SIGCONT');
    },
    'scale up or down': async () => {
      const { length } = this.instances;
      if (length === 1 || (length === 2 && this.random() < 0.5)) this.start();
      else wipe(await this.#remove('SIGTERM'));
    },
    'deleted folder': () => this.#restart('SIGKILL', wipe),
    'corrupt folder': () =>
      this.#restart(
        'SIGTERM',
        (data) => dataFiles(data)[0] && scribble(dataFiles(data)[0], this.random()),
      ),
    'stale folder': () =>
      this.#restart('SIGKILL', (data) => {
        const backup = join(this.folder, 'backup');
        if (!existsSync(backup)) return cpSync(data, backup, { recursive: true });
        wipe(data);
        return cpSync(backup, data, { recursive: true });
      }),
    'slow network': () => this.#network({ delay: () => 800 * this.random() ** 3 }, 4),
    'lost answers': async () => {
      await this.#network({ losesAnswer: () => this.random() < 0.05 }, 3);
      this.proxy.cutAll();
    },
    // What was sent meanwhile arrives all at once, from members who have lost their place.
    'silent network': () => {
      const end = Date.now() + 1_000 * (SESSION_SECONDS + 2);
      return this.#network({ delay: () => end - Date.now() }, SESSION_SECONDS + 2);
    },
    'backup and restore': () => this.#backUpAndRestore(),
    'broker killed': async (sending) => {
      // The input must be known exactly, so none of it may be in doubt.
      await sending;
      await this.broker.halt();
      await this.broker.resume();
    },
  };
}
