import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs, { type PartitionAssigner } from 'kafkajs';
import { Fault } from '../base/errors.js';
import { FORMAT } from '../store/record-format.js';
import { type Brokers, causesOf } from './brokers.js';
import { unlessAborted, withLink } from './link.js';
import { assignSticky, type Member } from './sticky-assignment.js';

const { MemberAssignment, MemberMetadata } = kafkajs.AssignerProtocol;
/**
 * Kafka rejects a member whose protocol name differs from the group's, so instances with different
 * storage formats can never run in one group.
 */
const PROTOCOL = `shoal-format-${FORMAT}`;
const HEARTBEAT_MS = 500;
const LEAVE_MS = 3_000;

export interface GroupOptions {
  brokers: Brokers;
  groupId: string;
  topic: string;
  partitions: number;
  sessionTimeoutMs: number;
  claims(): Omit<Member, 'id'> & { url?: string };
  /** Called when a rebalance starts. Until `onAssigned`, any partition may have a new owner. */
  onRebalancing(): void;
  /** Called after every join, with this member's full assignment. */
  onAssigned(partitions: number[]): void;
  /** Called after each successful heartbeat, which confirms that the assignment is still valid. */
  onConfirmed(): void;
}

function stickyAssigner({ topic, partitions, claims }: GroupOptions): PartitionAssigner {
  return () => ({
    name: PROTOCOL,
    version: 0,
    protocol: ({ topics }) => {
      const userData = Buffer.from(JSON.stringify(claims()));
      return { name: PROTOCOL, metadata: MemberMetadata.encode({ version: 0, topics, userData }) };
    },
    assign: async ({ members }) => {
      const claimed = members.map(({ memberId, memberMetadata }) => ({
        ...JSON.parse(String(MemberMetadata.decode(memberMetadata)?.userData)),
        id: memberId,
      }));
      return [...assignSticky(claimed, partitions)].map(([memberId, given]) => ({
        memberId,
        memberAssignment: MemberAssignment.encode({
          version: 0,
          assignment: { [topic]: given },
          userData: Buffer.alloc(0),
        }),
      }));
    },
  });
}

/**
 * Stays in the consumer group until `signal` aborts, then leaves it. The consumer is kept paused:
 * each partition is read by its own reader, so the consumer is free to heartbeat during a restore,
 * a sweep or a wait for the registry, which kafkajs does not do in the background.
 */
export async function beGroupMember(options: GroupOptions, signal: AbortSignal): Promise<void> {
  const { brokers, groupId, topic, sessionTimeoutMs } = options;
  // The coordinator answers a JoinGroup only when the slowest member has rejoined or timed out.
  const requestTimeout = 2 * sessionTimeoutMs + 10_000;

  await withLink(
    brokers,
    undefined,
    async ({ kafka }) => {
      const consumer = kafka.consumer({
        groupId,
        partitionAssigners: [stickyAssigner(options)],
        sessionTimeout: sessionTimeoutMs,
        rebalanceTimeout: sessionTimeoutMs,
        heartbeatInterval: HEARTBEAT_MS - 100,
        maxWaitTimeInMs: HEARTBEAT_MS,
        allowAutoTopicCreation: false,
        retry: { restartOnFailure: async () => false },
      });
      const crashed = new Promise<never>((_, reject) => {
        consumer.on(consumer.events.CRASH, ({ payload }) => reject(payload.error));
      });
      consumer.on(consumer.events.HEARTBEAT, options.onConfirmed);
      consumer.on(consumer.events.REBALANCING, options.onRebalancing);
      consumer.on(consumer.events.GROUP_JOIN, ({ payload }) => {
        consumer.pause([{ topic }]);
        if (!signal.aborted) options.onAssigned(payload.memberAssignment[topic] ?? []);
      });
      const join = async (): Promise<never> => {
        await consumer.connect();
        await consumer.subscribe({ topic, fromBeginning: true });
        await consumer.run({ autoCommit: false, eachBatch: async () => {} });
        return crashed;
      };
      await unlessAborted(signal, Promise.race([join(), crashed])).catch((error) => {
        if (causesOf(error).some(({ type }) => type === 'INVALID_SESSION_TIMEOUT'))
          throw new Fault(
            `The brokers do not allow a session timeout of ${sessionTimeoutMs / 1000} seconds. Set kafka.sessionTimeoutSeconds within their limits. The minimum is usually 6.`,
          );
        if (causesOf(error).some(({ type }) => type === 'INCONSISTENT_GROUP_PROTOCOL'))
          throw new Error(
            `Another release of Shoal, or another program, is in the consumer group ${groupId}. Stop all its instances, and this one will take over`,
          );
        if (!signal.aborted) throw error;
      });
      await Promise.race([consumer.disconnect(), sleep(LEAVE_MS, undefined, { ref: false })]);
    },
    requestTimeout,
  );
}
