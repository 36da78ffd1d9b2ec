import type { Connector } from '../connector.js';
import { lakeSink } from '../shared/lake/sink.js';
import { type FolderConnection, folderConnection } from './settings.js';

export const folder: Connector<FolderConnection> = {
  type: 'folder',
  settings: folderConnection,
  source: {
    listsFiles: true,
    localFolder: ({ path }) => path,
    open: async (settings, projectDir) => (await import('./source.js')).folderSource(settings, projectDir),
  },
  sink: lakeSink<FolderConnection>(async (scope, place) => (await import('./lake.js')).folderStore(scope, place)),
};
