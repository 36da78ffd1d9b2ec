import { messageOf } from '../../core/diagnostics.js';
import { Service } from './service.js';
import type { KafkaConnection } from './settings.js';

interface Status {
  readonly state?: string;
  readonly trace?: string;
}

/** What is wrong with the connector that writes the topics. Undefined when it runs, or when none is named. */
export async function connectorFault(
  { connect, timeout }: KafkaConnection,
  projectDir: string,
  signal?: AbortSignal,
): Promise<string | undefined> {
  if (!connect) return undefined;
  const service = new Service('connect', connect, timeout, projectDir, signal);
  const subject = `the connector ${connect.connector}`;
  try {
    const status = await service.get<{ connector?: Status; tasks?: Status[] }>([
      'connectors',
      connect.connector,
      'status',
    ]);
    const { connector = {}, tasks = [] } = status ?? {};
    const stopped = [connector, ...tasks].find(({ state }) => state !== 'RUNNING');
    if (stopped) return [`${subject} is ${stopped.state}`, stopped.trace?.split('\n')[0]].filter(Boolean).join(': ');
    return tasks.length === 0 ? `${subject} has no task` : undefined;
  } catch (error) {
    signal?.throwIfAborted();
    return `Kafka Connect cannot tell the state of ${subject}: ${messageOf(error)}`;
  } finally {
    service.close();
  }
}
