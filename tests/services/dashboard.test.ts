import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { openStore } from '../../src/store/open.js';
import { billing, CONTRACTS, INVOICE } from '../push/support.js';
import { checkout, invoice, lines, map, money, TestProject } from '../support/project.js';
import { served } from '../web/support.js';
import { NARROW, openTab } from './dashboard-pages.js';
import { startChromium } from './servers/chromium.js';
import { installed } from './servers/process.js';

const PATIENTLY = { timeout: 60_000 };

let browser: Browser;
beforeAll(async () => {
  browser = await startChromium();
});
afterAll(() => browser?.close());

function checkMetrics(text: string) {
  const promtool = [installed('promtool'), '/'].map((root) => path.join(root, 'usr/bin/promtool')).find(fs.existsSync);
  const { status, stdout, stderr } = spawnSync(promtool ?? 'promtool', ['check', 'metrics'], {
    input: text,
    encoding: 'utf8',
  });
  expect({ status, said: stdout + stderr }).toEqual({ status: 0, said: '' });
  expect(text.split('\n').filter((line) => !/^(# \w+ )?bluebill_|^$/.test(line))).toEqual([]);
}

it('shows the example project, wide and narrow, by mouse and by keyboard', async () => {
  const project = new TestProject();
  for (const part of ['profiles.yml', 'contracts', 'models', 'macros', 'seeds', 'samples'])
    fs.cpSync(path.join(checkout, part), project.path(part), { recursive: true });
  await project.run();
  const { url, request } = await served(project);
  checkMetrics((await request('/metrics')).text);

  const pages = [
    ['health', 'health', 'Timeline of run 1'],
    ['runs', 'runs', '1 · all'],
    ['run', 'runs/1', 'nodes did work'],
    ['rejects', 'rejects', '30/02/2025'],
    ['trace', 'trace?id=15E-INV-1002', 'its updated_at is higher'],
    ['matching', 'matching', 'Gordon Pike'],
    ['push', 'push?status=saved', '15E-INV-1001'],
    ['charts', 'charts', 'Over 90'],
    ['data', 'data/customer_balances', 'current_balance'],
    ['lineage', 'lineage', /\d+ nodes/],
    ['catalogue', 'catalogue', 'receivables_ageing'],
    ['column', 'node/gold.revenue?column=revenue_eur', 'quantity * rate'],
    ['source', 'node/gold.revenue?tab=source&line=10', 'would look right and be wrong'],
    ['compiled', 'node/silver.billing_invoice?tab=compiled', 'Generated from'],
    ['tests', 'node/gold.revenue?tab=tests', 'pass'],
  ] as const;
  const narrow = await openTab(browser, url, { viewport: NARROW, colorScheme: 'dark' });
  const { page, visit, sees, check } = await openTab(browser, url);
  for (const [name, place, text] of pages) {
    await narrow.visit(place, text, `narrow-${name}`);
    await visit(place, text, name);
  }
  await narrow.page.close();

  await visit('charts', 'Over 90');
  await page.getByRole('application', { name: 'Revenue by month' }).focus();
  for (let step = 0; step < 2; step++) await page.keyboard.press('ArrowLeft');
  const [january] = await project.rows("select sum(revenue_eur) from gold.revenue where month = '2025-01-01'");
  await expect
    .poll(async () => (await page.locator('.tip:visible').innerText()).replaceAll(',', ''), PATIENTLY)
    .toContain(january);

  await page.keyboard.press('/');
  await page.getByRole('combobox', { name: 'Search' }).fill('1001');
  await page.keyboard.press('Enter');
  await sees('1,755.00 SEK');

  await visit('lineage', /\d+ nodes/);
  await page.locator('[data-id="gold.receivables_ageing"]').click();
  await sees('Only its lineage');
  await page.getByRole('application').focus();
  await page.keyboard.press('ArrowLeft');
  await page.waitForURL(/node=silver\.open_items/);
  await page.getByRole('button', { name: 'light and dark' }).click();
  await check('lineage-chosen');
  await page.getByRole('application').press('Enter');
  await page.getByRole('heading', { name: 'silver.open_items' }).waitFor();
  await page.goBack();

  const selector = '+gold.revenue --exclude bronze';
  await page.getByRole('textbox', { name: 'Selector' }).fill(selector);
  await page.keyboard.press('Enter');
  const listed = (await project.cli(0, 'ls', '--select', ...selector.split(' '))).stdout.trim().split('\n');
  const drawn = () =>
    page.locator('.node:not(.layer-feed)').evaluateAll((nodes) => nodes.map((node) => node.dataset.id).sort());
  await expect.poll(drawn, PATIENTLY).toEqual(listed.sort());
  await visit('lineage?select=gold.revenu', 'did you mean "gold.revenue"?');
});

it('shows what fails, and keeps delivered text as text', async () => {
  const markup = '<img src=x onerror=alert(1)>';
  const project = await billing({ customer: CONTRACTS.customer, item: CONTRACTS.item, invoice: CONTRACTS.invoice });
  project
    .send('customer', 'id,name', `1,${markup}`, `2,${'x'.repeat(200)}`)
    .send('item', 'id', '1')
    .send(
      'invoice',
      INVOICE,
      '1,1,1,10.10',
      '2,2,1,5',
      `3,1,1,${markup}`,
      '4,1,1,=1+1',
      ...Array.from({ length: 60 }, (_, n) => `b${n},1,1,n/a`),
    )
    .deliver('invoice/<b>march.csv', lines('number,total', '1,2'))
    .write('models/gold/broken.sql', 'select amont from {{ref "billing_invoice_line"}}');
  await project.runFailing();

  // A stream and a reconciliation need servers of their own, so their records are written to the state database.
  const {
    project: { target },
    functionsSql,
  } = project.compile();
  const store = await openStore({ target, projectDir: project.dir, functionsSql, command: 'test' });
  await store.stateDb.run(`
    insert into ledger.stream_feeds values ('billing_event', 'events', null, 0, 'running', null, 1200, 7, 1.5, now(), now());
    insert into ledger.reconciliations values ('books', '2025-01-15', 'mismatch', 2.5, 0.1, 3, 2, 1, null, now());
    insert into ledger.discrepancies values ('books', '2025-01-15', 'EUR', '9', 'missing', 1, 0, 1234.5, null, 1234.5, now())`);
  await store.close(true);
  const { url: base_url, token } = project.netsuite;
  const connections = {
    inbox: { type: 'folder', path: 'inbox' },
    netsuite: { type: 'netsuite', base_url, ...token },
    lake: { type: 'folder', path: 'lake' },
    events: { type: 'kafka', brokers: '127.0.0.1:1' },
    books: { type: 'postgres', host: '127.0.0.1', port: 1, database: 'books', username: 'reader' },
  };
  fs.mkdirSync(project.path('lake'));
  project
    .write('profiles.yml', { test: { outputs: { dev: { type: 'duckdb', connections } } } })
    .write('contracts/event/contract.yaml', { document_type: 'event', mappings: [map('id', 'external_id')] })
    .write('contracts/event/source.yaml', {
      connection: { connection_ref: 'events' },
      document: { format: 'debezium' },
      stream: { topic: 'events' },
    })
    .write('models/gold/outputs.yml', {
      outputs: [{ name: 'invoices', model: 'silver.billing_invoice', connection_ref: 'lake' }],
      reconciliations: [
        {
          name: 'books',
          key: 'id',
          source: { connection_ref: 'books', query: 'select 1' },
          warehouse: { query: 'from {{ref "billing_invoice"}}' },
        },
      ],
    });
  await project.run({ command: 'push', select: ['push.invoices'] });
  await project.runFailing({ command: 'models', select: ['gold.broken'] });

  const { url, request } = await served(project);
  const metrics = (await request('/metrics')).text;
  checkMetrics(metrics);
  expect(metrics).toContain('bluebill_quarantined_rows{feed="billing_n1_invoice"} 62\n');
  expect(metrics).toContain('bluebill_stream_lag_seconds{feed="billing_event"} 1.5\n');
  expect(metrics).toContain('bluebill_push_open_records{document="silver.billing_invoice",status="waiting"} 1\n');

  const { page, visit, sees, check } = await openTab(browser, url);
  await visit('health', 'Something needs action');
  await sees('1,200');
  await check('failing-health');
  await visit('runs/1', 'Referenced column "amont" not found', 'failing-run');
  await visit('push?name=books&date=2025-01-15', '1,234.50', 'failing-push');
  for (const text of ['N1-CUS-2', 'N1-INV-2', '1 file written']) await sees(text);
  await visit('lineage?focus=silver.billing_invoice', /nodes/, 'failing-lineage');
  for (const id of ['push.invoices', 'reconciliation:books']) await page.locator(`[data-id="${id}"]`).waitFor();

  for (const place of ['trace?id=1', 'trace?id=3', 'rejects']) {
    await visit(place, markup, `failing-${place.replace(/\W/g, '-')}`);
    expect(await page.locator('main img, main b').count()).toBe(0);
  }
  await sees('<b>march.csv');
  await page.getByRole('button', { name: 'Next' }).click();
  await sees('51–62 of 62 rows');
  const downloading = page.waitForEvent('download');
  await page.getByRole('region', { name: 'Quarantined rows' }).getByText('Download CSV').click();
  const csv = fs.readFileSync(await (await downloading).path(), 'utf8');
  expect([csv.trim().split('\n').length, csv.includes(",'=1+1,")]).toEqual([63, true]);
});

it('starts empty, then follows a watch without a reload', async () => {
  const project = new TestProject();
  const { url, request } = await served(project);
  checkMetrics((await request('/metrics')).text);
  const { page, visit, sees } = await openTab(browser, url);
  await visit('lineage', 'This project has no feeds or models yet', 'empty-lineage');
  await visit('charts', 'Nothing is published yet', 'empty');

  project
    .feed('invoice', invoice([map('at', 'at', 'timestamp'), money()]))
    .write('operations.yml', { watch: { check_every: '100ms', stable_for: '100ms' } })
    .write('models/gold/charts.yml', {
      exposures: [
        {
          name: 'sales',
          charts: [{ name: 'sales', model: 'silver.billing_invoice', type: 'line', x: 'at', y: 'amount' }],
        },
      ],
    })
    .deliver(
      'invoice/1.csv',
      lines('id,at,amount', 'A,2025-01-01 10:00,9007199254740993.01', 'C,2025-01-01 11:00,4007199254740993'),
    );
  const watch = project.start('watch');
  await page.getByRole('button', { name: 'Show the figures' }).click();
  await sees('9,007,199,254,740,993.01');
  project.deliver('invoice/2.csv', lines('id,at,amount', 'B,2025-01-01 10:00,0.01'));
  await sees('9,007,199,254,740,993.02');
  watch.child.kill('SIGTERM');
  expect((await watch.done).code).toBe(0);
});

it('writes a site of 1,000 models that opens from a file', async () => {
  const project = new TestProject();
  const name = (n) => `model_${n}`;
  for (let n = 0; n < 1000; n++) {
    const layer = Math.floor(n / 100);
    const [first, second] = [n - 100, Math.max(0, layer - 1 - (n % 7 === 0 ? 2 : 0)) * 100 + ((n + 1 + (n % 3)) % 100)];
    project.write(
      `models/${['staging', 'silver', 'gold'][Math.floor(layer / 4)]}/${name(n)}.sql`,
      layer === 0
        ? `-- </script><img src=x onerror=alert(1)>\nselect ${n} as id, 1.50 as amount`
        : `select a.id, a.amount + b.amount as amount from {{ref "${name(first)}"}} as a, {{ref "${name(second)}"}} as b`,
    );
  }
  const { index, nodes, unresolved_columns } = JSON.parse((await project.cli(0, 'docs', '--json')).stdout);
  expect([nodes, unresolved_columns, fs.existsSync(project.path('data'))]).toEqual([1000, 0, false]);

  const { page, visit, sees, check } = await openTab(browser, String(pathToFileURL(index)));
  await visit('', '1,000 nodes', 'large');
  expect(await page.locator('.node').count()).toBe(1000);
  await page.getByRole('searchbox').fill('model_555');
  await sees('1 match');
  await page.keyboard.press('Enter');
  await sees('Only its lineage');
  expect((await page.locator('.node.chosen').boundingBox())?.width).toBeGreaterThan(150);
  await check('large-found');
  await page.getByText('Only its lineage').click();
  await sees(/\d+ of 1,000 nodes/);
  await check('large-focus');
  await visit('node/gold.model_950?column=id', 'staging.model_50', 'large-column');
  await visit('node/staging.model_0?tab=source', '</script><img');
});
