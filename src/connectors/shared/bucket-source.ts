import fs from 'node:fs';
import { posix } from 'node:path';
import { type HttpClient, isSuccess } from '../../core/http.js';
import { TransientError } from '../../core/retry.js';
import type { Fetched, Inbox, ListedFile, Source } from '../../feeds/ingest/source.js';
import type { NetworkSettings } from '../../project/network-schema.js';
import { type Bucket, BucketClient, type StoredObject } from './bucket.js';
import { type FileStore, fileSource, leaveForLater } from './file-store.js';

type ListedObject = ListedFile & StoredObject;
type Settings = NetworkSettings & { readonly path: string };

const GONE_OR_CHANGED = [404, 412];

export function objectSource(bucket: Bucket, http: HttpClient, settings: Settings): Source {
  return fileSource(
    (inbox) => objectStore(new BucketClient(bucket, http, { ...settings, signal: inbox?.signal }), settings, inbox),
    () => http.close(),
  );
}

function objectStore(client: BucketClient, settings: Settings, inbox?: Inbox): FileStore<ListedObject> {
  const prefixOf = (folder: string): string => posix.join('/', settings.path, folder, '/').slice(1);

  return {
    reach: () => client.listPage(prefixOf(''), false).then(() => `listed ${client.bucket.url}`),

    async *list(folder, recursive): AsyncIterable<ListedObject> {
      const prefix = prefixOf(folder);
      for await (const object of client.list(prefix, recursive)) {
        const name = object.key.slice(prefix.length);
        if (name && !name.endsWith('/')) yield { ...object, name, signature: `${object.size}:${object.etag}` };
      }
    },

    probe: (_folder, { key }) => client.retrying(async () => (await client.send({ url: client.urlOf(key) })).discard()),

    download: (_folder, file, to) =>
      client.retrying(async (): Promise<Fetched | undefined> => {
        const headers = { 'if-match': `"${file.etag.replaceAll('"', '')}"` };
        const response = await client.send({ url: client.urlOf(file.key), headers }, GONE_OR_CHANGED);
        if (!isSuccess(response)) {
          response.discard();
          return leaveForLater(inbox, file);
        }
        await fs.promises.writeFile(to, response.body).finally(response.discard);
        const { size } = await fs.promises.stat(to);
        if (size !== file.size) throw new TransientError(`${size} bytes arrived, but the listing says ${file.size}`);
        return undefined;
      }),
  };
}
