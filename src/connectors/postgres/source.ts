import type { Source } from '../../feeds/ingest/source.js';
import { postgresSource } from './extract.js';
import type { PostgresConnection } from './settings.js';

/** One connection serves both extractions and change feeds. The latter are read as a stream, and only checked here. */
export function postgresSources(connection: PostgresConnection, projectDir: string): Source {
  const extractions = postgresSource(connection, projectDir);
  return {
    ...extractions,
    check: async (feed) =>
      feed?.isStream
        ? (await import('./replication/check.js')).checkReplication(connection, feed, projectDir)
        : extractions.check(feed),
  };
}
