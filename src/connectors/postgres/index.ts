import type { Feed } from '../../project/feeds.js';
import type { FeedProblem } from '../../project/registry.js';
import type { Connector } from '../connector.js';
import { databaseBlock, databaseProblems } from '../shared/database/feed-settings.js';
import { streamBlock, streamProblems } from '../shared/stream-settings.js';
import { type PostgresConnection, postgresConnection } from './settings.js';
import { tableAddress, tableRules } from './sink/rules.js';

export const postgres: Connector<PostgresConnection> = {
  type: 'postgres',
  settings: postgresConnection,
  source: {
    blocks: [databaseBlock, streamBlock],
    problems: (feed) => (feed.isStream ? replicationProblems(feed) : databaseProblems(feed)),
    isStream: ({ source }) => source.document.format === 'debezium',
    stream: {
      ownsLog: true,
      reader: async (settings, feeds, projectDir) =>
        new (await import('./replication/reader.js')).ReplicationReader(settings, feeds, projectDir),
    },
    open: async (settings, projectDir) => (await import('./source.js')).postgresSources(settings, projectDir),
  },
  sink: { outputs: tableRules, addressOf: tableAddress, load: async () => (await import('./sink/target.js')).sender },
  database: { driver: async () => (await import('./extract.js')).driver },
};

function replicationProblems(feed: Feed): FeedProblem[] {
  return [
    ...streamProblems(feed),
    [!feed.source.document.table, ['document'], 'name the table to replicate, such as table: billing.payments'],
  ];
}
