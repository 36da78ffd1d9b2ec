import { z } from 'zod';
import { strict } from '../../core/scalars.js';
import { httpUrl, secret, trimmed } from '../../project/network-schema.js';
import { bucketSettings, resourceName } from '../shared/object-store-settings.js';

export const azureBlobConnection = strict({
  type: z.literal('azure_blob'),
  storage_account: resourceName,
  container: resourceName,
  access_key: secret.optional(),
  sas_token: secret.optional(),
  tenant_id: resourceName.optional(),
  client_id: trimmed.optional(),
  client_secret: secret.optional(),
  authority: httpUrl.prefault('https://login.microsoftonline.com').describe('Where a service principal signs in'),
  ...bucketSettings,
}).refine(({ access_key, sas_token, tenant_id, client_id, client_secret }) => {
  const principal = [tenant_id, client_id, client_secret].filter(Boolean).length;
  return principal % 3 === 0 && [access_key, sas_token, principal].filter(Boolean).length === 1;
}, 'give one way to sign in: access_key, or sas_token, or tenant_id with client_id and client_secret');

export type AzureBlobConnection = z.output<typeof azureBlobConnection>;
