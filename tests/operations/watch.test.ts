import fs from 'node:fs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { retract } from '../../src/index.js';
import { ProjectFiles } from '../../src/ops/watch/project-files.js';
import { watch } from '../../src/ops/watch/watch.js';
import { openStore } from '../../src/store/open.js';
import { httpServer } from '../sources/support/http-server.js';
import { eventually, FEED, invoiceProject, invoices, receiver, travel, travelTo } from './support.js';

const [POLL_MS, STABLE_MS] = [20, 60];
const QUICK = { poll_every: `${POLL_MS}ms`, stable_for: `${STABLE_MS}ms` };

/** Follows the watch's loop. Each pass starts by looking at the project's files, and ends after any run that it starts. */
function followPasses() {
  const starts = [];
  const { look } = ProjectFiles.prototype;
  const spy = vi.spyOn(ProjectFiles.prototype, 'look').mockImplementation(function (...args) {
    starts.push(performance.now());
    return look.apply(this, args);
  });
  onTestFinished(() => spy.mockRestore());
  const passEnds = (after: number) => eventually(() => starts.at(-2) > after).toBe(true);
  return async () => {
    // One pass lists what is there now. A later one finds it stable, and does whatever is to be done.
    await passEnds(performance.now() + POLL_MS);
    await passEnds(performance.now() + STABLE_MS + POLL_MS);
  };
}

function watching(project, settings = {}, rest = {}) {
  project.write('operations.yml', { watch: { ...QUICK, ...settings }, ...rest });
  const stop = new AbortController();
  const events = [];
  const catchesUp = followPasses();
  const done = watch({ projectDir: project.dir, signal: stop.signal, onEvent: (event) => events.push(event) });
  onTestFinished(() => {
    stop.abort();
    return done;
  });
  const log = () =>
    events.slice(1).map((e) => (e.type === 'run' ? `${e.trigger} ${e.report.ok ? 'ok' : 'failed'}` : e.type));
  return { events, log, catchesUp, reaches: (entry: string) => eventually(log).toContain(entry) };
}

const silver = (project) => project.rows('select external_id, amount from silver.billing_invoice order by all');

it('runs at the start and on arrival, and writes nothing while idle', async () => {
  const project = invoiceProject().deliver('a/1.csv', invoices('1,1.00'));
  const { log, reaches, catchesUp } = watching(project, { check_every: '50ms' });
  await reaches('start ok');
  const snapshot = () => project.files('data').map((file) => [file, fs.statSync(project.path(`data/${file}`)).mtimeMs]);
  const before = snapshot();
  project.deliver('a/notes.txt', 'not for this feed').deliver('a/2.csv.part', invoices('2,2.00'));
  await catchesUp();
  expect(snapshot()).toEqual(before);

  fs.renameSync(project.path('inbox/a/2.csv.part'), project.path('inbox/a/2.csv'));
  await reaches('arrival ok');
  expect(log()).toEqual(['start ok', 'arrival ok']);
  expect(await silver(project)).toEqual(['1|1.00', '2|2.00']);
});

it('never takes a file that is still growing, though other files start runs', async () => {
  const project = invoiceProject();
  const growing = project.deliver('a/slow.csv', 'id,amount\n1,0').path('inbox/a/slow.csv');
  const writer = setInterval(() => fs.utimesSync(growing, 1, Math.random() * 1000), 5);
  onTestFinished(() => clearInterval(writer));
  const { log, reaches } = watching(project, { stable_for: '400ms' });
  await reaches('start ok');
  project.deliver('a/whole.csv', invoices('2,2.00'));
  await reaches('arrival ok');
  expect(await project.rows('select file from ops.files')).toEqual(['whole.csv']);

  fs.appendFileSync(growing, '1234.50\n');
  clearInterval(writer);
  await eventually(log).toHaveLength(3);
  expect(await silver(project)).toEqual(['1|1234.50', '2|2.00']);
  expect(await project.rows('select count(*) from ops.files')).toEqual(['2']);
});

it('keeps to its schedules, in their zone, and makes one run of missed times', async () => {
  travelTo(Date.parse('2031-01-15T18:30:00Z'));
  const project = invoiceProject();
  const settings = { schedule: '0 6,7 * * *', on_arrival: false };
  const { events, log, reaches, catchesUp } = watching(project, settings, {
    timezone: 'Australia/Sydney',
    maintain: { schedule: '30 6 * * *' },
  });
  await reaches('start ok');
  expect(events[0]).toMatchObject({ next_run_at: '2031-01-15T19:00:00.000Z', unwatched: [FEED] });
  project.deliver('a/1.csv', invoices('1,1.00'));
  await catchesUp();
  travel(2);
  await reaches('maintained');
  await catchesUp();
  expect(log()).toEqual(['start ok', 'schedule ok', 'maintained']);
  expect(await silver(project)).toEqual(['1|1.00']);
});

it('outlives a lost connection, with one alert and one clearing', async () => {
  const hook = await receiver();
  const project = invoiceProject({ connections: { hook: hook.connection } });
  const { log, reaches } = watching(project, { retry_after: '1h' });
  await reaches('start ok');
  fs.renameSync(project.path('inbox'), project.path('away'));
  await reaches('connection failed');
  project.write('away/a/1.csv', invoices('1,1.00'));
  fs.renameSync(project.path('away'), project.path('inbox'));
  await reaches('connection ok');
  expect(log().slice(0, 5)).toEqual(['start ok', 'lost', 'connection failed', 'back', 'connection ok']);
  expect(hook.told()).toEqual([`firing run_failed raw.${FEED}`, `cleared run_failed raw.${FEED}`]);
  expect(await silver(project)).toEqual(['1|1.00']);
});

it('lists a bucket without fetching, and fetches each new object once', async () => {
  const keys = [];
  const body = invoices('1,1.00');
  const entry = (key: string) =>
    `<Contents><Key>${key}</Key><Size>${body.length}</Size><ETag>1</ETag><LastModified>2025-01-01T00:00:00Z</LastModified></Contents>`;
  const bucket = await httpServer(({ path }) =>
    path.endsWith('.csv') ? body : `<ListBucketResult><Name>b</Name>${keys.map(entry).join('')}</ListBucketResult>`,
  );
  const account = { region: 'local-1', access_key_id: 'test-id', secret_access_key: 'test-secret' };
  const project = invoiceProject({
    connections: { inbox: { type: 's3', endpoint: bucket.url, bucket: 'files', ...account } },
  });
  const { log, reaches, catchesUp } = watching(project);
  await reaches('start ok');
  keys.push('a/1.csv');
  await reaches('arrival ok');
  await catchesUp();
  expect(log()).toEqual(['start ok', 'arrival ok']);
  expect(bucket.requests.filter(({ path }) => path.endsWith('.csv'))).toHaveLength(1);
  expect(await silver(project)).toEqual(['1|1.00']);
});

it('tries a run again after an error, and asks an API only in a run', async () => {
  const api = await httpServer((_request, response, count) => {
    response.statusCode = count < 3 ? 503 : 200;
    return [{ id: '1', amount: '1.00' }];
  });
  const project = invoiceProject({ connections: { api: { type: 'http', base_url: api.url, retries: 0 } } });
  project.write('contracts/a/source.yaml', {
    connection: { connection_ref: 'api' },
    document: { format: 'json' },
    api: { path: 'invoices' },
  });
  const { log, reaches, catchesUp } = watching(project, { retry_after: '50ms' });
  await reaches('retry ok');
  await catchesUp();
  expect(log()).toEqual(['start failed', 'retry failed', 'retry ok']);
  expect(api.requests).toHaveLength(3);
});

it('follows edits to the project, and waits while it does not load', async () => {
  const hook = await receiver();
  const project = invoiceProject({ connections: { hook: hook.connection } });
  const { log, reaches, catchesUp } = watching(project);
  await reaches('start ok');
  project.write('models/gold/total.sql', 'select sum(amount) as total from {{ref "nothing"}}');
  await reaches('alerts');
  project.deliver('a/1.csv', invoices('1,1.00'));
  await catchesUp();
  project.write('models/gold/total.sql', 'select sum(amount) as total from {{ref "billing_invoice"}}');
  await reaches('project ok');
  expect(log()).toEqual(['start ok', 'error', 'alerts', 'watching', 'project ok']);
  expect(hook.told()).toEqual(['firing run_failed run', 'cleared run_failed run']);
  expect(await project.rows('from gold.total')).toEqual(['1.00']);
});

it("waits for someone else's run without an alert", async () => {
  const project = invoiceProject().deliver('a/1.csv', invoices('1,1.00'));
  const { project: loaded, functionsSql } = project.compile();
  const store = await openStore({ target: loaded.target, projectDir: loaded.dir, functionsSql, command: 'build' });
  const { log, reaches, catchesUp } = watching(project);
  await reaches('busy');
  await catchesUp();
  await store.close(true);
  await reaches('start ok');
  expect(log()).toEqual(['busy', 'start ok']);
  expect(await project.rows('select count(*) from ops.alerts')).toEqual(['0']);
});

it('stops on SIGTERM in the middle of a run, and exits 0', async () => {
  const project = invoiceProject().deliver('a/1.csv', invoices('1,1.00')).write('operations.yml', { watch: QUICK });
  const endless = 'select count(*) as n from silver.billing_invoice, range(100000000000000) where hash(range) = 1';
  project.write('models/gold/endless.sql', `{{config materialized="table"}} ${endless}`);
  const { child, done } = project.start('watch');
  await eventually(() => fs.existsSync(project.path('data/lake/silver'))).toBe(true);
  child.kill('SIGTERM');
  const { code, stdout } = await done;
  expect([code, stdout]).toEqual([0, expect.stringMatching(/Run 1 \(at start\) was interrupted.*Stopped\.\n$/s)]);
  project.remove('models/gold/endless.sql');
  await project.run();
  expect(await silver(project)).toEqual(['1|1.00']);
  expect(await project.rows('select count(*) from ops.alerts')).toEqual(['0']);
});

it('runs when someone decides', async () => {
  const project = invoiceProject().deliver('a/1.csv', invoices('A,1.00'));
  const { reaches } = watching(project);
  await reaches('start ok');
  await retract(project.compile(), { file: '1.csv' }, { reason: 'a test' });
  await reaches('decision ok');
  expect(await silver(project)).toEqual([]);
});
