import type { Connector } from '../connector.js';
import { databaseBlock, databaseProblems } from '../shared/database/feed-settings.js';
import type { DatabaseConnection } from '../shared/database/settings.js';
import { mariadbConnection, mysqlConnection } from './settings.js';

export const mysql: Connector<DatabaseConnection> = {
  type: 'mysql',
  settings: mysqlConnection,
  source: {
    blocks: [databaseBlock],
    problems: databaseProblems,
    open: async (settings, projectDir) => (await import('./source.js')).mysqlSource(settings, projectDir),
  },
  database: { driver: async () => (await import('./source.js')).driver },
};

export const mariadb: Connector<DatabaseConnection> = { ...mysql, type: 'mariadb', settings: mariadbConnection };
