import kafkajs from 'kafkajs';
import { messagesOf } from '../../src/connectors/kafka/batches.js';
import { Cluster } from '../../src/connectors/kafka/cluster.js';
import { unpack } from '../../src/connectors/kafka/compression.js';
import { openTopic } from '../../src/connectors/kafka/open.js';
import { consume } from '../../src/connectors/kafka/progress.js';
import { askMetadata } from '../../src/connectors/kafka/requests.js';
import { kafkaConnection } from '../../src/connectors/kafka/settings.js';

// Consumers that only count. Each gives its seconds.

const LZ4 = 3;

/** It has no lz4 of its own, so it gets the one that Bluebill uses. Joining its group is not timed. */
export async function countWithKafkaJs(brokers: string, topic: string, messages: number): Promise<number> {
  Object.assign(kafkajs.CompressionCodecs, { [LZ4]: () => ({ decompress: (packed: Buffer) => unpack(LZ4, packed) }) });
  const kafka = new kafkajs.Kafka({ brokers: [brokers], logLevel: kafkajs.logLevel.NOTHING });
  const consumer = kafka.consumer({ groupId: `count-${Date.now()}`, maxWaitTimeInMs: 500 });
  await consumer.subscribe({ topic, fromBeginning: true });
  let [began, seen] = [0, 0];
  consumer.on(consumer.events.GROUP_JOIN, () => {
    began = performance.now();
  });
  const seconds = await new Promise<number>((resolve, reject) => {
    const eachBatch = async ({ batch }: kafkajs.EachBatchPayload): Promise<void> => {
      seen += batch.messages.length;
      if (seen >= messages) resolve((performance.now() - began) / 1000);
    };
    consumer.run({ autoCommit: false, eachBatch }).catch(reject);
  });
  await consumer.disconnect();
  return seconds;
}

/** Bluebill's fetching, checksums, unpacking and splitting, with nothing written. */
export async function countWithOwnClient(brokers: string, topic: string, messages: number): Promise<number> {
  const began = performance.now();
  const connection = kafkaConnection.parse({ type: 'kafka', brokers });
  const cluster = new Cluster(connection, '.');
  const { topic: found, ...metadata } = await askMetadata(await cluster.any(), topic);
  const [leader] = found ? (await openTopic(cluster, topic, { ...metadata, topic: found })).leaders : [];
  if (!leader) throw new Error(`there is no topic ${topic}`);
  let seen = 0;
  for await (const shares of consume(leader, topic, [], connection.timeout)) {
    for (const batch of shares.flatMap(({ batches }) => batches)) seen += messagesOf(batch, 0).length;
    if (seen >= messages) break;
  }
  cluster.close();
  return (performance.now() - began) / 1000;
}
