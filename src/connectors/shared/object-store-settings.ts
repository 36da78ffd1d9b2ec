import { z } from 'zod';
import { filledText, text } from '../../core/scalars.js';
import { caFile, httpUrl, networkSettings } from '../../project/network-schema.js';

export const bucketSettings = {
  path: text.default('').describe('The root: a folder in the container or bucket'),
  endpoint: httpUrl.optional().describe("For another cloud, a private endpoint or a store that is not the vendor's"),
  ca_file: caFile,
  ...networkSettings,
};

export const resourceName = filledText.pipe(
  z.string().regex(/^[\w$][\w.-]*$/, 'expected a name alone, not a URL or a path'),
);
