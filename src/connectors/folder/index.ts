import type { Connector } from '../connector.js';
import { type FolderConnection, folderConnection } from './settings.js';

export const folder: Connector<FolderConnection> = {
  type: 'folder',
  settings: folderConnection,
  source: {
    listsFiles: true,
    localFolder: ({ path }) => path,
    open: async (settings, projectDir) => (await import('./source.js')).folderSource(settings, projectDir),
  },
};
