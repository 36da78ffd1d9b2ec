import type { Connector } from '../connector.js';
import { type SftpConnection, sftpConnection } from './settings.js';

export const sftp: Connector<SftpConnection> = {
  type: 'sftp',
  settings: sftpConnection,
  source: {
    listsFiles: true,
    open: async (settings, projectDir) => (await import('./source.js')).sftpSource(settings, projectDir),
  },
};
