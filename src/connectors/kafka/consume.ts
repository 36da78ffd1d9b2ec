import { messageOf } from '../../core/diagnostics.js';
import { type Batch, batchesOf } from './batches.js';
import { checkCode } from './errors.js';
import type { Leader } from './open.js';
import { type Fetched, fetchBatches } from './requests.js';

const LONGEST_WAIT_MS = 500;

interface PartitionBatches extends Pick<Fetched, 'partition' | 'end'> {
  readonly batches: readonly Batch[];
}

/** Fetches for ever from one broker. The next answer is on its way while this one is worked on, and no more. */
export async function* consume(
  { broker, partitions }: Leader,
  topic: string,
  offsets: readonly number[],
  timeoutMs: number,
): AsyncGenerator<PartitionBatches[]> {
  const next = new Map(partitions.map((partition) => [partition, offsets[partition] ?? 0]));
  const ask = (): Promise<Fetched[]> => {
    const answer = fetchBatches(broker, topic, [...next], Math.min(LONGEST_WAIT_MS, Math.floor(timeoutMs / 2)));
    // It may fail while nobody is waiting for it.
    answer.catch(() => undefined);
    return answer;
  };
  for (let answer = ask(); ; ) {
    const answered = (await answer).map((fetched): PartitionBatches => {
      const { partition, code, end } = fetched;
      checkCode(code, `partition ${partition} of ${topic}`);
      const batches = inPartition(topic, partition, () => batchesOf(fetched));
      const offset = batches.at(-1)?.nextOffset;
      // Those that were served go to the back, so that a busy partition cannot starve the rest.
      if (offset !== undefined && next.delete(partition)) next.set(partition, offset);
      return { partition, end, batches };
    });
    answer = ask();
    yield answered;
  }
}

export function inPartition<T>(topic: string, partition: number, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new Error(`partition ${partition} of ${topic} cannot be read: ${messageOf(error)}`);
  }
}
