import type { Connector } from '../connector.js';
import { type AzureBlobConnection, azureBlobConnection } from './settings.js';

export const azureBlob: Connector<AzureBlobConnection> = {
  type: 'azure_blob',
  settings: azureBlobConnection,
  source: {
    listsFiles: true,
    open: async (settings, projectDir) => (await import('./source.js')).azureBlobSource(settings, projectDir),
  },
};
