import type { SourceConnection } from '../../project/connections/index.js';
import type { Feed } from '../../project/feeds.js';
import { isStream } from '../../project/stream-schema.js';
import type { StreamPlan } from './stream.js';

/** The tables of a database share a slot and its transactions, so they are one stream. Each topic's feed is its own. */
export function planStreams(
  connections: ReadonlyMap<string, SourceConnection>,
  candidates: readonly Feed[],
  projectDir: string,
): StreamPlan[] {
  return [...connections].flatMap(([name, connection]): StreamPlan[] => {
    const feeds = candidates.filter(
      (feed) => feed.source.connection.connection_ref === name && isStream(feed, connection.type),
    );
    if (connection.type === 'kafka') {
      return feeds.map((feed) => ({
        name,
        connection,
        feeds: [feed],
        reader: async () =>
          new (await import('../../connectors/kafka/reader.js')).TopicReader(connection, feed, projectDir),
      }));
    }
    if (connection.type !== 'postgres' || feeds.length === 0) return [];
    const reader: StreamPlan['reader'] = async () =>
      new (await import('../../connectors/postgres/replication/reader.js')).ReplicationReader(
        connection,
        feeds,
        projectDir,
      );
    return [{ name, connection, feeds, reader }];
  });
}
