import type { Address, Broker } from './broker.js';
import { checkCode, UNKNOWN_TOPIC } from './errors.js';

const READ_COMMITTED = 1;
const NO_REPLICA = -1;
const METADATA = 3;
const WITH_TOPIC_IDS = 10;
const FETCH_BYTES = 4 * 2 ** 20;
const PARTITION_BYTES = 2 ** 20;

export type Offsets = ReadonlyMap<number, number>;

export interface Topic {
  /** New when the topic is created anew. Brokers before Kafka 2.8 have none. */
  readonly id?: string;
  /** By partition. Undefined while it has none. */
  readonly leaders: ReadonlyMap<number, Address | undefined>;
}

export interface Metadata {
  readonly cluster: string;
  readonly brokers: number;
  readonly topic?: Topic;
}

export interface Fetched {
  readonly partition: number;
  readonly code: number;
  /** Where the committed messages end. */
  readonly end: number;
  readonly aborted: readonly { readonly producer: number; readonly firstOffset: number }[];
  readonly batches: Buffer;
}

export function askVersions(broker: Broker): Promise<Broker['versions']> {
  return broker.send({
    key: 18,
    version: 0,
    write: () => undefined,
    read(body) {
      checkCode(body.int(2), broker.peer);
      return new Map(body.array(() => [body.int(2), [body.int(2), body.int(2)]] as const));
    },
  });
}

/** Never creates the topic. */
export function askMetadata(broker: Broker, topic?: string): Promise<Metadata> {
  const isFlexible = (broker.versions.get(METADATA)?.[1] ?? 0) >= WITH_TOPIC_IDS;
  return broker.send({
    key: METADATA,
    version: isFlexible ? WITH_TOPIC_IDS : 4,
    isFlexible,
    write(body): void {
      body.array(topic === undefined ? [] : [topic], (name) =>
        body
          .raw(Buffer.alloc(isFlexible ? 16 : 0))
          .string(name)
          .tags(),
      );
      body.raw(Buffer.alloc(isFlexible ? 3 : 1)).tags();
    },
    read(body): Metadata {
      body.skip(4);
      const brokers = new Map(
        body.array(() => {
          const entry = [body.int(4), { host: body.string(), port: body.int(4) }] as const;
          body.string();
          body.tags();
          return entry;
        }),
      );
      const facts = { cluster: body.string(), brokers: brokers.size };
      body.skip(4);
      const [found] = body.array((): Topic | undefined => {
        const code = body.int(2);
        if (code === UNKNOWN_TOPIC) return undefined;
        checkCode(code, `topic ${body.string()}`);
        const id = body.take(isFlexible ? 16 : 0);
        body.skip(1);
        const leaders = body.array(() => {
          body.skip(2);
          const entry = [body.int(4), brokers.get(body.int(4))] as const;
          body.skip(isFlexible ? 4 : 0);
          for (let lists = isFlexible ? 3 : 2; lists > 0; lists--) body.array(() => body.skip(4));
          body.tags();
          return entry;
        });
        return {
          id: id.some(Boolean) ? id.toString('base64url') : undefined,
          leaders: new Map(leaders.sort(([a], [b]) => a - b)),
        };
      });
      return { ...facts, topic: found };
    },
  });
}

/** The first offset that each partition still has, or the end of its committed messages. */
export function askOffsets(
  broker: Broker,
  topic: string,
  partitions: readonly number[],
  which: 'first' | 'end',
): Promise<Offsets> {
  return broker.send({
    key: 2,
    version: 2,
    write(body): void {
      body.int(4, NO_REPLICA).int(1, READ_COMMITTED).int(4, 1).string(topic);
      body.array(partitions, (partition) => body.int(4, partition).long(which === 'first' ? -2 : -1));
    },
    read(body): Offsets {
      body.skip(8);
      body.string();
      return new Map(
        body.array(() => {
          const partition = body.int(4);
          checkCode(body.int(2), `topic ${topic}`);
          body.skip(8);
          return [partition, body.long()];
        }),
      );
    },
  });
}

/** The broker fills its answer in the order of `from`, and waits up to `waitMs` for the first message. */
export function fetchBatches(
  broker: Broker,
  topic: string,
  from: readonly (readonly [partition: number, offset: number])[],
  waitMs: number,
): Promise<Fetched[]> {
  return broker.send({
    key: 1,
    version: 10,
    write(body): void {
      body.int(4, NO_REPLICA).int(4, waitMs).int(4, 1).int(4, FETCH_BYTES).int(1, READ_COMMITTED);
      // No fetch session, and one topic.
      body.int(4, 0).int(4, -1).int(4, 1).string(topic);
      body.array(from, ([partition, offset]) =>
        body.int(4, partition).int(4, -1).long(offset).long(-1).int(4, PARTITION_BYTES),
      );
      body.int(4, 0);
    },
    read(body): Fetched[] {
      body.skip(4);
      checkCode(body.int(2), `topic ${topic}`);
      body.skip(4);
      const readPartition = (): Fetched => {
        const [partition, code, , end] = [body.int(4), body.int(2), body.long(), body.long(), body.long()];
        const aborted = body.array(() => ({ producer: body.long(), firstOffset: body.long() }));
        return { partition, code, end, aborted, batches: body.bytes() };
      };
      return body.array(() => (body.string() === topic ? body.array(readPartition) : [])).flat();
    },
  });
}

export function askCoordinator(broker: Broker, group: string): Promise<Address> {
  return broker.send({
    key: 10,
    version: 1,
    write: (body) => body.string(group).int(1, 0),
    read(body): Address {
      body.skip(4);
      checkCode(body.int(2), `group ${group}`);
      body.string();
      body.skip(4);
      return { host: body.string(), port: body.int(4) };
    },
  });
}

/** As a client that is no member of the group, which works only while the group has none. */
export function commitOffsets(broker: Broker, group: string, topic: string, offsets: Offsets): Promise<void> {
  return broker.send({
    key: 8,
    version: 5,
    write(body): void {
      body.string(group).int(4, -1).string('').int(4, 1).string(topic);
      body.array([...offsets], ([partition, offset]) => body.int(4, partition).long(offset).string(''));
    },
    read(body): void {
      body.skip(8);
      body.string();
      body.array(() => {
        body.skip(4);
        checkCode(body.int(2), `group ${group}`);
      });
    },
  });
}
