import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { isVolatile } from '../../src/compile/volatile.js';
import { earliestDay, formatMark, lookBackFrom, parseMark } from '../../src/connectors/shared/watermark.js';
import { maintain } from '../../src/ops/maintain/maintain.js';
import { Database } from '../../src/store/duckdb/session.js';
import { fixture, invoice, lines, map, messages, money, statuses, TestProject } from '../support/project.js';
import { CURRENT } from './support.js';

const file = (...rows: string[]) => lines('id,amount', ...rows);

async function inDuckDb(sql: string) {
  const database = await Database.open(':memory:');
  return database.use((session) => session.rows(sql)).finally(() => database.close());
}

describe('a file that cannot be read', () => {
  it('is refused by name for a damaged page', async () => {
    const p = new TestProject().feed('n', invoice([money()]), { format: 'parquet' });
    const rows = "select 'k' || range as id, range as amount from range(5000)";
    await inDuckDb(`copy (${rows}) to '${p.path('whole.parquet')}'`);
    const bytes = fs.readFileSync(p.path('whole.parquet'));
    p.deliver('n/header.parquet', Buffer.from(bytes).fill(0xff, 4, 40));
    p.deliver('n/page.parquet', Buffer.from(bytes).fill(0xff, 2000, 2400)).deliver('n/good.parquet', bytes);
    await p.runFailing();
    expect(await p.rows('select file, status from ops.files order by all')).toEqual([
      'good.parquet|loaded',
      'header.parquet|refused',
      'page.parquet|refused',
    ]);
  });

  it('is refused by name for a huge field', async () => {
    const p = new TestProject().feed('n', invoice([money(), map('memo')]));
    p.deliver('n/bad.csv', lines('id,amount,memo', '7,1,a', `8,1,${'x'.repeat(9e6)}`, '9,1,b'));
    const report = await p.deliver('n/good.csv', lines('id,amount,memo', '1,1,a')).runFailing();
    expect(messages(report)).toMatch(/bad\.csv refused: line 3 is longer than 8 MB/);
    expect(await p.rows(CURRENT)).toEqual(['1|1.00']);
  });

  it('is given up by repair when raw has lost it, and then fetched again', async () => {
    const p = new TestProject().feed('n', invoice([money()]));
    await p.deliver('n/a.csv', file('1,1.00')).deliver('n/b.csv', file('2,2.00')).run({ command: 'ingest' });
    p.remove(`data/raw/${p.files('data/raw').find((name) => name.endsWith('a.csv'))}`);
    expect(messages(await p.runFailing())).toContain('bluebill repair');
    await p.runFailing({ command: 'build', repair: true });
    expect(await p.rows(CURRENT)).toEqual(['2|2.00']);
    await p.run();
    await p.run({ fullRefresh: true });
    expect(await p.rows(CURRENT)).toEqual(['1|1.00', '2|2.00']);
    expect(await p.rows("from ops.files where status = 'refused'")).toEqual([]);
  });
});

describe('a folder', () => {
  it('gives names that are not UTF-8, and passes over links that lead in a circle', async () => {
    const p = new TestProject().feed('n', invoice([money()]), { file_pattern: '**/*.csv' });
    for (const [index, name] of ['G\xe4vle.csv', 'G\xe5vle.csv'].entries()) {
      const path = Buffer.concat([Buffer.from(p.path('inbox/n/')), Buffer.from(name, 'latin1')]);
      fs.writeFileSync(path, file(`${index},1.00`));
      fs.utimesSync(path, 1, 1);
    }
    p.deliver('n/below/z.csv', file('2,2.00'));
    fs.symlinkSync('self.csv', p.path('inbox/n/self.csv'));
    fs.symlinkSync('..', p.path('inbox/n/below/up'));
    expect(messages(await p.run())).toContain('self.csv is a link that leads to no file');
    expect(await p.rows('select file from ops.files order by 1')).toEqual([
      'G%E4vle.csv',
      'G%E5vle.csv',
      'below/z.csv',
    ]);
    for (const name of fs.readdirSync(p.path('inbox/n'), 'buffer'))
      fs.rmSync(Buffer.concat([Buffer.from(p.path('inbox/n/')), name]), { recursive: true });
  });

  it('leaves a file that is still being written', async () => {
    const p = new TestProject().feed('n', invoice([money()])).write('inbox/n/a.csv', 'id,amount\n1,12');
    let isRunning = true;
    const running = p.run().finally(() => {
      isRunning = false;
    });
    for (; isRunning; await sleep(100)) fs.appendFileSync(p.path('inbox/n/a.csv'), '5');
    expect(messages(await running)).toContain('a.csv is still being written');
    expect(await p.rows('from ops.files')).toEqual([]);
  });
});

describe('a cursor', () => {
  it.each([
    ['2025-10-26 02:55:00', '2025-10-26T01:45:00'],
    ['2025-11-02 01:55:00', '2025-11-02T00:45:00'],
    ['2025-10-26 12:00:00', '2025-10-26T11:50:00'],
    ['2025-10-26 02:55:00+02', '2025-10-26T02:45:00+02'],
  ])('at %s looks back to %s', (high, start) => {
    expect(formatMark(lookBackFrom(parseMark(high), undefined))).toBe(start);
  });

  it.each([
    ['2025-03-05T02:00:00Z', '2025-03-04'],
    ['2025-03-05T13:00:00Z', '2025-03-05'],
    ['2025-03-05', '2025-03-05'],
  ])('at %s asks from the day %s', (start, day) => {
    expect(earliestDay(parseMark(start))).toBe(day);
  });
});

it.each([
  ['macros that each call the next twice', (next) => `{{> ${next}}}{{> ${next}}}`],
  ['an argument that doubles', (next) => `{{> ${next} x=(concat x x)}}`],
  ['a list that doubles', (next) => `{{> ${next} x=(list x x)}}`],
])('refuses %s', (_, body) => {
  const p = new TestProject().write('models/gold/a.sql', 'select {{> m0 x="1"}}').write('macros/m40.sql', '{{x}}');
  for (let level = 0; level < 40; level++) p.write(`macros/m${level}.sql`, body(`m${level + 1}`));
  expect(() => p.compile()).toThrow('expands past the limit');
});

describe('a node is skipped only when nothing can have changed', () => {
  it('knows each function of the engine that is not pure', async () => {
    const functions = await inDuckDb(
      'select distinct function_name as name, function_type as type, stability, macro_definition as body from duckdb_functions()',
    );
    const pure =
      /^(error|range|generate_series|unnest|repeat(_row)?|json_(each|tree)|summary|histogram(_values)?|user|format_pg_type)$/;
    const forTools = /^((en|dis)able|test|check|truncate|icu|sql)_|checkpoint$/;
    const unknown = functions.filter(({ name, type, stability, body }) => {
      const changes =
        type.startsWith('table') || (stability ?? 'CONSISTENT') !== 'CONSISTENT' || isVolatile(body ?? '');
      return changes && !pure.test(name) && !forTools.test(name) && !isVolatile(`select ${name}(1)`);
    });
    expect(unknown.map(({ name }) => name)).toEqual([]);
    expect(isVolatile("select a is distinct from 'x', ledger.id from (select 1) as ledger")).toBe(false);
  });

  it.each([
    ['create table if not exists log (t timestamp); insert into log values (now())', 'select 1 as log', false],
    ['create or replace temp table r as select 1', 'from r', false],
    ['create or replace temp table r as select now()', 'from range(1), r', true],
    ['create or replace temp macro stamp() as now()', 'select stamp()', true],
  ])('after the hook "%s", "%s" always runs: %s', (hook, sql, expected) => {
    const p = new TestProject().write('models/gold/a.sql', `{{config materialized="table" pre_hook="${hook}"}} ${sql}`);
    expect(p.compile().graph.get('gold.a').volatile).toBe(expected);
  });

  it('runs a model into which one hook writes what another has made of the clock', () => {
    const hooks = `pre_hook="create or replace temp table r as select now() as t" post_hook="update {{self}} set t = (from r)"`;
    const p = new TestProject().write('models/gold/a.sql', `{{config materialized="table" ${hooks}}} select null as t`);
    expect(p.compile().graph.get('gold.a').volatile).toBe(true);
  });

  it('runs what reads an attached database, in its own hook or by that of another', async () => {
    const p = new TestProject();
    const change = (n) => inDuckDb(`attach '${p.path('side')}' as s; create or replace table s.t as select ${n} as n`);
    p.write(
      'models/gold/a.sql',
      `{{config materialized="table" post_hook="create or replace table main.copied as from 'n.txt.csv'"}} select 1 as one`,
    );
    p.write(
      'models/gold/b.sql',
      `{{config materialized="table" pre_hook="attach if not exists '${p.path('side')}' as side (read_only)"}} from side.t`,
    );
    p.write(
      'models/gold/c.sql',
      '{{config materialized="table"}} select n from side.t semi join {{ref "gold.b"}} on true',
    );
    p.write('models/gold/d.sql', '{{config materialized="table" post_hook="select now()"}} select 1 as one').write(
      'n.txt.csv',
      lines('n', '1'),
    );
    await change(1);
    await p.run();
    await change(2);
    expect(statuses(await p.run())).toMatchObject({ 'gold.a': 'success', 'gold.d': 'no-op' });
    expect(p.compile().graph.get('gold.c').volatile).toBe(true);
    expect(await p.rows('from gold.b union all from gold.c')).toEqual(['2', '2']);
  });
});

const withHeldRows = fixture(async () => {
  const p = new TestProject().feed('n', invoice([money()])).deliver('n/1.csv', file('1,1.00'));
  await p.write('tests/data/small.sql', 'from {{ref "silver.billing_invoice"}} where amount > 100').run();
  await p.deliver('n/2.csv', file('2,999.00')).runFailing();
  return p;
});

it('holds rows that failed a test until it passes, or a flag publishes them', async () => {
  const p = await withHeldRows();
  expect(messages(await p.runFailing({ command: 'models', fullRefresh: true }))).toContain('--publish-untested');
  expect(await p.rows(CURRENT)).toEqual(['1|1.00']);
  await p.cli(0, 'run', 'models', '--publish-untested');
  expect(await p.rows(CURRENT)).toEqual(['1|1.00', '2|999.00']);
  await p.deliver('n/3.csv', file('2,9.00')).run();
  await p.run({ command: 'models', fullRefresh: true });
});

it('keeps holding those rows after old logs are archived', async () => {
  const p = (await withHeldRows()).write('operations.yml', { maintain: { keep_logs: '0s' } });
  await p.run({ select: ['bronze'] });
  expect((await maintain(p.compile())).archived.runs).toBe(1);
  await p.runFailing({ command: 'models' });
  expect(await p.rows(CURRENT)).toEqual(['1|1.00']);
});
