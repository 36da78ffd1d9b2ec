import type { Source } from '../../feeds/ingest/source.js';
import { isStream } from '../../project/stream-schema.js';
import type { PostgresConnection } from '../shared/database/settings.js';
import { postgresSource } from './extract.js';

/** One connection serves both extractions and change feeds. The latter are read as a stream, and only checked here. */
export function postgresSources(connection: PostgresConnection, projectDir: string): Source {
  const extractions = postgresSource(connection, projectDir);
  return {
    ...extractions,
    check: async (feed) =>
      feed && isStream(feed, connection.type)
        ? (await import('./replication/check.js')).checkReplication(connection, feed, projectDir)
        : extractions.check(feed),
  };
}
