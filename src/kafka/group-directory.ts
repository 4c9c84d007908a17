import kafkajs, { type Admin } from 'kafkajs';
import type { Brokers } from './brokers.js';
import { Link } from './link.js';

const { MemberAssignment, MemberMetadata } = kafkajs.AssignerProtocol;
const REQUEST_MS = 3_000;

/** Looks up partition owners from the group coordinator. Each member's metadata holds its URL. */
export class GroupDirectory {
  #connection: { link: Link; admin: Admin } | undefined;

  constructor(
    private readonly brokers: Brokers,
    private readonly groupId: string,
    private readonly topic: string,
  ) {}

  /** The URL of each partition's owner. Empty during a rebalance. */
  async read(): Promise<Map<number, string>> {
    const link = this.#connection?.link ?? new Link(this.brokers, REQUEST_MS);
    this.#connection ??= { link, admin: link.kafka.admin() };
    const { admin } = this.#connection;
    try {
      await admin.connect();
      const [{ state, members }] = (await admin.describeGroups([this.groupId])).groups;
      const owners = new Map<number, string>();
      for (const { memberMetadata, memberAssignment } of state === 'Stable' ? members : []) {
        const { url } = JSON.parse(String(MemberMetadata.decode(memberMetadata)?.userData));
        const given = MemberAssignment.decode(memberAssignment)?.assignment[this.topic];
        if (typeof url === 'string')
          for (const partition of given ?? []) owners.set(partition, url);
      }
      return owners;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** Closes the connection. The next `read` reconnects. */
  close(): void {
    this.#connection?.link.cut();
    this.#connection = undefined;
  }
}
