import { expect, test } from 'vitest';
import { bucketUrl } from '../../src/connectors/s3/client.js';
import { testFeed } from './support/feed.js';
import { httpServer } from './support/http-server.js';

// What the emulators under tests/services cannot be made to do.

const entry = (key) =>
  `<Contents><Key>${key}</Key><Size>2</Size><ETag>&quot;e&quot;</ETag><LastModified>2025-01-01T00:00:00Z</LastModified></Contents>`;
const listing = (keys, rest = '') => `<ListBucketResult>${keys.map(entry).join('')}${rest}</ListBucketResult>`;

async function bucket(list, download = () => 'ok', document = {}) {
  const server = await httpServer((request, response) =>
    (request.query['list-type'] ? list : download)(request, response),
  );
  const connection = {
    type: 's3',
    bucket: 'b',
    endpoint: server.url,
    access_key_id: 'id',
    secret_access_key: 'hidden',
    retries: 1,
  };
  return { ...server, ...testFeed(connection, { document }) };
}

test('a full page of escaped ETags is read', async () => {
  const keys = Array.from({ length: 5000 }, (_, index) => `a&amp;b&#x20;${index}.csv`);
  const feed = await bucket(() => listing(keys), undefined, { file_pattern: '* 4999.csv' });
  expect((await feed.collect()).files).toEqual({ 'a&b 4999.csv': 'ok' });
  expect(feed.requests[1].headers['if-match']).toBe('"e"');
});

test('a file that changed, vanished or came short does not count, and the rest do', async () => {
  const status = { '/b/changed.csv': 412, '/b/gone.csv': 404 };
  const feed = await bucket(
    () => listing(['changed.csv', 'gone.csv', 'short.csv', 'good.csv', '../other/up.csv']),
    ({ path }, response) => response.writeHead(status[path] ?? 200).end(path === '/b/short.csv' ? 'o' : 'ok'),
    { file_pattern: '**' },
  );
  const { files, warnings, failures } = await feed.collect();
  expect(files).toEqual({ 'good.csv': 'ok' });
  expect(warnings).toHaveLength(2);
  expect(failures).toEqual({ 'short.csv': expect.stringMatching(/1 bytes arrived, but the listing says 2/) });
});

test('an outage ends the feed without trying every file', async () => {
  const keys = Array.from({ length: 500 }, (_, index) => `${index}.csv`);
  const run = await (
    await bucket(
      () => listing(keys),
      (_, response) => response.writeHead(503).end(),
    )
  ).collect();
  expect(run.error).toMatch(/seems to be down/);
  expect(run.fetched.length).toBeLessThan(15);
});

test.each([
  [() => listing([], '<IsTruncated>true</IsTruncated><NextContinuationToken>x</NextContinuationToken>'), /in a circle/],
  [() => listing([], '<IsTruncated>true</IsTruncated>'), /cut its listing short/],
  [() => '<html>Welcome</html>', /check endpoint/],
  [
    (_, response) =>
      response.writeHead(301, { 'x-amz-bucket-region': 'eu-north-1' }).end('<Code>PermanentRedirect</Code>'),
    /set region to eu-north-1/,
  ],
])('a listing that cannot be trusted fails the feed: %#', async (list, message) => {
  expect((await (await bucket(list)).collect()).error).toMatch(message);
});

test("Amazon's address follows from the bucket and region", () => {
  expect(['billing', 'billing.eu'].map((name) => bucketUrl({ bucket: name, region: 'eu-north-1' }))).toEqual([
    'https://billing.s3.eu-north-1.amazonaws.com',
    'https://s3.eu-north-1.amazonaws.com/billing.eu',
  ]);
});

test("Azure's folders are passed over, and an encoded name is decoded", async () => {
  const blob = (name, more = '') =>
    `<Blob>${name}<Properties><Etag>0x1</Etag><Content-Length>2</Content-Length>${more}</Properties></Blob>`;
  const blobs =
    blob('<Name>d.csv</Name>', '<ResourceType>directory</ResourceType>') +
    blob('<Name Encoded="true">a%EF%BF%BF.csv</Name>');
  const server = await httpServer(({ query }) =>
    query.comp
      ? `\uFEFF<?xml version="1.0"?><EnumerationResults ContainerName="c"><Blobs>${blobs}</Blobs><NextMarker /></EnumerationResults>`
      : 'ok',
  );
  const feed = testFeed({
    type: 'azure_blob',
    storage_account: 'a',
    container: 'c',
    endpoint: server.url,
    sas_token: 'sig=x',
  });
  expect((await feed.collect()).files).toEqual({ 'a\uFFFF.csv': 'ok' });
});
