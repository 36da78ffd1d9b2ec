import { resolve } from 'node:path';
import { folderAddress } from '../../push/address.js';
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
  sink: lakeSink<FolderConnection>(
    ({ setting, place, projectDir }) => folderAddress(resolve(projectDir, setting('path') ?? '', place)),
    async (scope, place) => (await import('./lake.js')).folderStore(scope, place),
  ),
};
