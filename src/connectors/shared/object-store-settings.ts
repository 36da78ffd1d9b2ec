import { z } from 'zod';
import { caFile, httpUrl, networkSettings, secret, trimmed } from '../../project/network-schema.js';
import { filledText, strict, text } from '../../project/scalars.js';

const store = {
  path: text.default('').describe('The root: a folder in the container or bucket'),
  endpoint: httpUrl.optional().describe("For another cloud, a private endpoint or a store that is not the vendor's"),
  ca_file: caFile,
  ...networkSettings,
};

const name = filledText.pipe(z.string().regex(/^[\w$][\w.-]*$/, 'expected a name alone, not a URL or a path'));

export const azureBlobConnection = strict({
  type: z.literal('azure_blob'),
  storage_account: name,
  container: name,
  access_key: secret.optional(),
  sas_token: secret.optional(),
  tenant_id: name.optional(),
  client_id: trimmed.optional(),
  client_secret: secret.optional(),
  authority: httpUrl.prefault('https://login.microsoftonline.com').describe('Where a service principal signs in'),
  ...store,
}).refine(({ access_key, sas_token, tenant_id, client_id, client_secret }) => {
  const principal = [tenant_id, client_id, client_secret].filter(Boolean).length;
  return principal % 3 === 0 && [access_key, sas_token, principal].filter(Boolean).length === 1;
}, 'give one way to sign in: access_key, or sas_token, or tenant_id with client_id and client_secret');

export const s3Connection = strict({
  type: z.literal('s3'),
  bucket: name,
  region: name.prefault('us-east-1'),
  access_key_id: trimmed,
  secret_access_key: secret,
  session_token: z.literal('').or(secret).optional(),
  ...store,
});

export type AzureBlobConnection = z.output<typeof azureBlobConnection>;
export type S3Connection = z.output<typeof s3Connection>;
