import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { DeleteObjectCommand } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { s3Bucket } from '../../src/connectors/s3/client.js';
import { listObjects } from '../../src/connectors/shared/bucket.js';
import { payments, readLake, resultOf } from '../outputs/support.js';
import { messages, TestProject } from '../support/project.js';
import { type Moto, startMoto } from './servers/moto.js';

let server: Moto;
beforeAll(async () => {
  server = await startMoto(0);
});
afterAll(() => server?.stop());

const connection = (path: string, settings = {}) => ({
  type: 's3',
  bucket: 'billing',
  region: 'us-east-1',
  endpoint: server.endpoint,
  path,
  retry_delay: '1ms',
  ...server.users.admin,
  ...settings,
});

function bucket() {
  const client = s3Bucket(connection('', { timeout: 60_000 }) as never, '', '');
  onTestFinished(client.close);
  return client;
}

/** Copies a folder of the bucket into the project, and gives its objects. */
async function download(p: TestProject, prefix: string, into: string) {
  const client = bucket();
  const objects = [];
  for await (const object of listObjects(client, { prefix, recursive: true }, { retries: 0, retry_delay: 0 })) {
    p.write(`${into}/${object.key.slice(prefix.length)}`, await buffer(await client.read(object.key)));
    objects.push(object);
  }
  return objects;
}

const hourly = {
  name: 'raw',
  connection_ref: 'lake',
  path: 'raw',
  partition_by: { field: 'paid_at', granularity: 'hour' },
};

test('partitions are written, replaced, deleted and mended', async () => {
  const { p, pay, model } = payments({ lake: connection('my lake+é') }, [hourly]);
  pay('1,2024-12-15 14:00:00.000001,1.10,a', '2,2024-12-15 15:00:00,2.20,b', '3,2024-12-15 16:00:00,3.30,c');
  await p.run();
  pay('2,2024-12-15 14:30:00,2.20,b');
  expect(resultOf(await p.run(), 'raw').message).toBe('1 file written, 1 file deleted in lake/raw');
  expect(resultOf(await p.run(), 'raw').status).toBe('no-op');
  const key = (hour: number) => `my lake+é/raw/year=2024/month=12/day=15/hour=${hour}/data.parquet`;
  await bucket().sdk.send(new DeleteObjectCommand({ Bucket: 'billing', Key: key(16) }));
  expect(messages(await p.run())).toContain('had gone or been changed');
  expect((await download(p, 'my lake+é/raw/', 'copy')).map((object) => object.key)).toEqual([key(14), key(16)]);
  expect(await readLake(p.path('copy'))).toEqual(await model());
  expect((await p.cli(0, 'debug')).text).toMatch(/ok +lake \(s3\): listed/);
});

test('a large file goes in parts', async () => {
  const p = new TestProject({ connections: { lake: connection('large') } });
  p.write(
    'models/gold/noise.sql',
    '{{config materialized="table"}} select n, hash(n) as a, hash(-n - 1) as b from range(700000) as t (n)',
  );
  p.write('models/outputs.yml', { outputs: [{ name: 'noise', model: 'noise', connection_ref: 'lake' }] });
  await p.run();
  expect(await download(p, 'large/', 'copy')).toMatchObject([{ etag: expect.stringMatching(/-2"$/) }]);
  const sums = 'count(*), sum(a), sum(b)';
  expect(await readLake(p.path('copy'), sums)).toEqual(await p.rows(`select ${sums} from gold.noise`));
  expect(resultOf(await p.run(), 'noise').status).toBe('no-op');
});

test('a key that may not write is told what it needs', async () => {
  const { p, pay } = payments({ lake: connection('denied', server.users.reader) }, [hourly]);
  pay('1,2024-12-15 14:00:00,1.10,a');
  expect(messages(await p.runFailing())).toContain('s3:PutObject');
});

test('an upload that fails, or is stored wrongly, is sent again', async () => {
  const faults = ['unavailable', 'wrong etag'];
  const proxy = http.createServer((request, response) => {
    const { method, headers } = request;
    const fault = method === 'PUT' ? faults.shift() : undefined;
    if (fault)
      request.resume().on('end', () => response.writeHead(fault === 'unavailable' ? 503 : 200, { etag: '"0"' }).end());
    else {
      const onward = http.request(server.endpoint + request.url, { method, headers }, (answer) => {
        answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers));
      });
      request.pipe(onward);
    }
  });
  await new Promise<void>((resolve) => proxy.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void proxy.close());
  const endpoint = `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`;
  const { p, pay, model } = payments({ lake: connection('faults', { endpoint }) }, [hourly]);
  pay('1,2024-12-15 14:00:00,1.10,a');
  await p.run();
  expect(faults).toEqual([]);
  await download(p, 'faults/', 'copy');
  expect(await readLake(p.path('copy'))).toEqual(await model());
});
