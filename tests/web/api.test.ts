import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Database } from '../../src/store/duckdb/session.js';
import { serve } from '../../src/web/server.js';
import { writeStaticSite } from '../../src/web/static-site.js';
import { invoice, lines, map, money, TestProject } from '../support/project.js';
import { served } from './support.js';

const FEED = 'billing_north_n1_invoice';
const HEAD = 'id,customer,day,amount';

const exposure = (rest) => ({ exposures: [{ name: 'books', ...rest }] });

function billing() {
  return new TestProject()
    .feed('invoice', invoice([map('customer'), map('day', 'day', 'date'), money()]))
    .write(
      'models/gold/invoices.sql',
      `select external_id as id, customer, day, amount, day + time '10:00' as due, 'x' as secret from {{ref "billing_invoice"}}`,
    )
    .write(
      'models/gold/books.yml',
      exposure({
        charts: [
          { name: 'daily', model: "ref('invoices')", x: 'day', y: 'amount', split_by: 'customer', last: 2 },
          { name: 'misspelt', model: 'gold.invoices', y: 'amout' },
        ],
        endpoints: [
          { name: 'invoices', model: 'invoices', unique_key: ['customer', 'id'], columns: ['day', 'amount', 'due'] },
          { name: 'not_unique', model: 'invoices', unique_key: 'customer' },
        ],
      }),
    );
}

it('serves a published project, and follows each publication and edit', async () => {
  const project = billing();
  const { json, error, request } = await served(project);
  expect(await json('/api/health')).toMatchObject({ status: 'critical', feeds: [] });
  expect(await error('/api/runs', 503)).toContain('bluebill run all');
  expect(fs.existsSync(project.path('data'))).toBe(false);

  await project
    .deliver(
      'invoice/1.csv',
      lines(
        HEAD,
        'A,C1,2025-01-01,5',
        'B,C1,2025-01-02,9007199254740993.01',
        'C,C1,2025-01-02,0.10',
        'D,C1,2025-01-03,',
        'E,,2025-01-03,1',
        'F,,2025-01-03,2',
        'X,Å,2025-01-03,=1+1',
      ),
    )
    .run();
  expect(await json('/api/health')).toMatchObject({
    status: 'warning',
    alerts: [{ rule: 'reject_rate' }],
    feeds: [{ feed: FEED, open_rejects: 1 }],
  });
  expect(await json('/api/funnel')).toEqual([
    { document: 'silver.billing_invoice', delivered: 7, quarantined: 1, loaded: 6, published: 6, pushed: null },
  ]);
  expect((await request('/metrics')).text).toContain(`bluebill_quarantined_rows{feed="${FEED}"} 1\n`);

  // Money is exact, and a sum with a hole in it is not known.
  expect((await json('/api/charts/books/daily')).points.map(({ split, x, value }) => [split, x, value])).toEqual([
    ['C1', '2025-01-02', '9007199254740993.11'],
    ['C1', '2025-01-03', null],
    [null, '2025-01-03', '3.00'],
  ]);
  expect(await error('/api/charts/books/misspelt', 500)).toMatch(
    /^models\/gold\/books.yml:\d+:\d+ .*did you mean "amount"\?/,
  );

  const ids = async (query) => (await json(`/api/models/invoices?${query}`)).rows.map(({ id }) => id).join('');
  expect((await json('/api/models/invoices?id=B')).rows).toEqual([
    { id: 'B', customer: 'C1', day: '2025-01-02', amount: '9007199254740993.01', due: '2025-01-02T10:00:00' },
  ]);
  expect(await ids('day.gte=2025-01-02&amount.lt=2')).toBe('CE');
  expect(await ids('due=2025-01-01T12:00:00%2B02:00')).toBe('A');
  expect(await ids(`id=${encodeURIComponent("A' or '1'='1")}`)).toBe('');
  expect(await error('/api/models/invoices?amount=0.095', 400)).toBe('amount: "0.095" is not a DECIMAL(18,2)');
  expect(await error('/api/models/invoices?secret=x', 400)).toContain('there is no column "secret"');
  expect(await error('/api/models/invoices?limit=1001', 400)).toContain('limit');
  expect(await error('/api/models/invoices?after=nonsense', 400)).toContain('"next" of an earlier page');
  expect(await error('/api/models/not_unique?limit=1', 500)).toContain('two rows have the key ["C1"]');
  expect(await error('/api/runs?staus=error', 400)).toContain('did you mean "status"?');
  await error('/api/models/billing_invoice', 404);
  await error('/api/runs/99', 404);

  const download = await request(`/api/rejects.csv?feed=${FEED}&cause=is+not+a+number`);
  expect(download.headers['content-disposition']).toBe('attachment; filename="rejects.csv"');
  expect(download.text).toMatch(
    /^\ufefffeed,file,source_row,column_name,value,reason,record,delivery_id,source_line\n.*,1\.csv,7,amount,'=1\+1,is not a number,.*Å/,
  );

  // Every answer fits the description, and every path in it answers.
  const { paths } = await json('/api/openapi.json');
  const values = { run_id: 1, exposure: 'books', chart: 'daily', name: 'gold.invoices' };
  const described = Object.keys(paths).filter((path) => !/not_unique|\{document\}/.test(path));
  expect(described).toEqual(
    expect.arrayContaining(['/api/health', '/api/models/invoices', '/api/runs.csv', '/metrics']),
  );
  const ajv = new Ajv2020({ strict: false });
  for (const path of described) {
    const response = await request(
      path.replace(/\{(\w+)\}/g, (_all, name) => values[name]) + (path === '/api/trace' ? '?id=X' : ''),
    );
    expect(response.status, `${path} ${response.text}`).toBe(200);
    const schema = paths[path].get.responses[200].content['application/json']?.schema;
    if (schema) expect(ajv.validate(schema, JSON.parse(response.text)), `${path} ${ajv.errorsText()}`).toBe(true);
  }

  // A publication between two pages, with a row ahead of the cursor, repeats and skips nothing.
  const { version } = await json('/api/site');
  let page = await json('/api/models/invoices?limit=2');
  const seen = [...page.rows];
  await project.deliver('invoice/2.csv', lines(HEAD, '0,C0,2025-01-01,1', 'G,C2,2025-01-01,1')).run();
  while (page.next) {
    page = await json(`/api/models/invoices?limit=2&after=${page.next}`);
    seen.push(...page.rows);
  }
  expect([seen.map(({ id }) => id).join(''), page.total]).toEqual(['ABCDGEF', 8]);
  expect((await json('/api/site')).version).not.toBe(version);

  project.write('models/gold/broken.sql', 'select * from {{ref "invoces"}}');
  await expect
    .poll(async () => (await json('/api/site')).problem, { timeout: 60_000 })
    .toContain('did you mean "invoices"?');
  expect(await ids('id=A')).toBe('A');
  project.write('models/gold/broken.sql', 'select 1 as one');
  await expect
    .poll(async () => (await json('/api/catalogue')).nodes.map(({ name }) => name), { timeout: 60_000 })
    .toContain('gold.broken');
});

it('stops the query of a request that has left, and locks out no shell', async () => {
  const project = new TestProject()
    .write('models/gold/slow.sql', 'select max(hash(n)) as n from range(1000000000000) as t (n)')
    .write('models/gold/books.yml', exposure({ endpoints: [{ name: 'slow', model: 'slow', unique_key: 'n' }] }));
  await project.run();
  const { url, json } = await served(project);
  const database = await Database.open();
  const queries = vi.spyOn(await database.use(async (session) => Object.getPrototypeOf(session)), 'text');
  database.close();
  onTestFinished(() => queries.mockRestore());
  const leave = new AbortController();
  const leaving = Array.from({ length: 3 }, () => fetch(`${url}/api/models/slow`, { signal: leave.signal }));
  // The requests leave only once their queries hold all three of the server's slots.
  const begun = () => queries.mock.calls.filter(([sql]) => /slow.*order by/s.test(sql)).length;
  await expect.poll(begun, { timeout: 30_000 }).toBe(3);
  leave.abort();
  expect((await Promise.allSettled(leaving)).map(({ status }) => status)).toEqual(['rejected', 'rejected', 'rejected']);
  expect((await json('/api/runs')).total).toBe(1);
  const shell = `require('@duckdb/node-api').DuckDBInstance.create(process.argv[1]).then(() => console.log('opened'))`;
  expect(String(execFileSync(process.execPath, ['-e', shell, project.path('data/warehouse.duckdb')]))).toBe('opened\n');
}, 50_000);

it('answers only to its own names, only reads, and asks for a token away from 127.0.0.1', async () => {
  const project = new TestProject();
  const open = await served(project, { allowedHosts: ['Books.test'] });
  const status = async ({ request }, options, path = '/api/health') => (await request(path, options)).status;
  expect(await status(open, { headers: { host: 'localhost:1' } })).toBe(200);
  expect(await status(open, { headers: { host: 'books.test' } })).toBe(200);
  expect(await status(open, { headers: { host: 'other.test' } })).toBe(403);
  expect(await status(open, { headers: { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'script' } })).toBe(403);
  expect(await status(open, { method: 'POST' })).toBe(405);
  expect(await status(open, {}, '/../profiles.yml')).toBe(404);
  expect(await status(open, {}, '/api/code/%zz')).toBe(400);
  expect((await open.request('/')).headers['content-security-policy']).toContain("default-src 'none'");

  const elsewhere = { projectDir: project.dir, host: '127.0.0.2', port: 0 };
  await expect(serve(elsewhere)).rejects.toThrow('set BLUEBILL_TOKEN');
  await expect(serve({ ...elsewhere, token: 'short' })).rejects.toThrow('at least 16 characters');
  const token = 'a-token-for-this-test';
  const guarded = await served(project, { host: '127.0.0.2', token });
  for (const path of ['/', '/metrics', '/api/health']) expect(await status(guarded, {}, path)).toBe(401);
  expect(await status(guarded, { headers: { authorization: `Bearer ${token}x` } })).toBe(401);
  expect(await status(guarded, { headers: { authorization: `Bearer ${token}` } })).toBe(200);
  expect(await status(guarded, { headers: { authorization: `Basic ${btoa(`me:${token}`)}` } })).toBe(200);
});

it('prints its address, refuses a port in use, and exits 0 when stopped', async () => {
  const project = new TestProject();
  const { child, output, done } = project.start('serve', '--port', '0');
  await expect.poll(() => output.stdout, { timeout: 60_000 }).toMatch(/http:\/\/127\.0\.0\.1:\d+\n/);
  const url = new URL(/http\S+/.exec(output.stdout)[0]);
  expect((await fetch(`${url}app.js`)).status).toBe(200);
  await expect(serve({ projectDir: project.dir, host: '127.0.0.1', port: Number(url.port) })).rejects.toThrow(
    'is in use',
  );
  child.kill('SIGTERM');
  expect((await done).code).toBe(0);
});

it('writes a site with contracts but not sources, and with the licences of what it bundles', async () => {
  const project = billing().write('contracts/invoice/source.yaml', {
    connection: { connection_ref: 'inbox' },
    meta: 'not-for-the-site',
  });
  await writeStaticSite(project.compile(), project.path('site'));
  expect(project.read('site/index.html')).toContain('target_column: Invoice.externalId');
  expect(project.read('site/index.html')).not.toContain('not-for-the-site');
  expect(project.read('site/licences.txt')).toMatch(/^preact \d/m);
  expect(JSON.parse(project.read('site/openapi.json')).paths).toHaveProperty(['/api/models/invoices']);
});

it.each([
  [{ chart: [] }, /books.yml:3:5 {2}unknown key "chart"; did you mean "charts"\?/],
  [{ charts: [{ name: 'c', model: "ref('invoces')", y: 'amount' }] }, /books.yml:5:9 .*did you mean "invoices"\?/],
  [{ charts: [{ name: 'c', model: 'invoices', y: [{ name: 'a', lable: 'A' }] }] }, /did you mean "label"\?/],
  [{ charts: [{ name: 'c', model: 'invoices', y: 'amount', type: 'line' }] }, /a line chart needs x/],
  [{ charts: [{ name: 'c', model: 'inline', y: 'one' }] }, /gold.inline is never published/],
  [{ endpoints: [{ name: 'e', model: 'invoices' }] }, /"unique_key" is missing/],
  [
    { endpoints: ['id', 'day'].map((key) => ({ name: 'e', model: 'invoices', unique_key: key })) },
    /"e" is already declared/,
  ],
])('refuses the exposure %j', (settings, message) => {
  const project = billing().write('models/gold/inline.sql', '{{config materialized="ephemeral"}} select 1 as one');
  expect(() => project.write('models/gold/books.yml', exposure(settings)).compile()).toThrow(message);
});
