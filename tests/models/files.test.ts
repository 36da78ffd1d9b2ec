import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { checkFreshness } from '../../src/ops/health/freshness.js';
import { lines, messages, statuses, TestProject } from '../support/project.js';
import { sideBySide } from './side-by-side.js';

describe('seeds', () => {
  const types = (seed) => `select column_name, column_type from (describe reference.${seed})`;

  it('take the type that all values plainly have, also as a spreadsheet saves them', async () => {
    const p = new TestProject().write(
      'seeds/s.csv',
      lines(
        'zero,code,n,big,rate,flag,day,at,none',
        '0042,1E5,1,1,0.1,true,2025-01-31,2025-01-31T10:00:00+02:00,',
        '7,15,,9007199254740993,10.125,FALSE,,2025-01-31,',
      ),
    );
    p.write('seeds/saved.csv', Buffer.from('\ufeffname;rate;day\r\nÅsa;0,25;31.01.2025\r\n;;\r\n', 'utf16le'));
    // The macros use these names too.
    p.write('seeds/named.csv', lines('name,cell,type,row,cause', '1,9/15/2025,1/2/2025 10:00,x,2.5'));
    await p.run();
    expect((await p.rows(types('s'))).map((row) => row.split('|')[1])).toEqual([
      'VARCHAR',
      'VARCHAR',
      'INTEGER',
      'BIGINT',
      'DECIMAL(18,3)',
      'BOOLEAN',
      'DATE',
      'TIMESTAMP',
      'VARCHAR',
    ]);
    expect(await p.rows('from reference.s')).toEqual([
      '0042|1E5|1|1|0.100|true|2025-01-31|2025-01-31 08:00:00|NULL',
      '7|15|NULL|9007199254740993|10.125|false|NULL|2025-01-31 00:00:00|NULL',
    ]);
    expect(await p.rows('from reference.saved')).toEqual(['Åsa|0.25|2025-01-31']);
    expect(await p.rows('from reference.named')).toEqual(['1|2025-09-15|2025-01-02 10:00:00|x|2.5']);
  });

  it('take column_types, and never round to fit them', async () => {
    const seeds = { fits: [], finer: ['2,1.0051'], malformed: ['2,3,4'] };
    const config = { column_types: { id: 'varchar', rate: 'decimal(5,2)' } };
    const p = new TestProject().write('seeds/s.yml', { seeds: Object.keys(seeds).map((name) => ({ name, config })) });
    for (const [name, rows] of Object.entries(seeds)) p.write(`seeds/${name}.csv`, lines('id,rate', '1,2', ...rows));
    const { results } = await p.runFailing();
    const said = (seed) => messages({ results: results.filter(({ name }) => name === `reference.${seed}`) });
    expect(statuses({ results })).toEqual({
      'reference.fits': 'success',
      'reference.finer': 'error',
      'reference.malformed': 'error',
    });
    expect(await p.rows(types('fits'))).toEqual(['id|VARCHAR', 'rate|DECIMAL(5,2)']);
    expect(said('finer')).toBe('seeds/finer.csv  row 2: rate "1.0051" is not a valid DECIMAL(5,2)');
    expect(said('malformed')).toMatch(/^seeds\/malformed.csv {2}row 2: /);
  });
});

describe('sources', () => {
  const yaml = (table) => ({
    sources: [{ name: 'bank', path: 'in/{name}*.csv', tables: [{ name: 'lines', ...table }] }],
  });

  it('read files by a glob, in declared types, with tests', async () => {
    const p = new TestProject().write(
      'models/gold/m.sql',
      '{{config materialized="table"}} select id, sum(amount) from {{source "bank" "lines"}} group by id',
    );
    p.write(
      'models/s.yml',
      yaml({ columns: [{ name: 'amount', data_type: 'decimal(18,2)', data_tests: ['not_null'] }] }),
    );
    await p
      .write('in/lines1.csv', lines('id,amount', '007,0.10'))
      .write('in/lines2.csv', lines('amount,id', '0.20,007'))
      .run();
    expect(await p.rows('from gold.m')).toEqual(['007|0.30']);
    const report = await p.write('in/lines3.csv', lines('id,amount', '008,')).runFailing();
    expect(statuses(report)).toEqual({ 'test.not_null_bank_lines_amount': 'fail', 'gold.m': 'skipped' });
  });

  it('have a freshness, by a column or by their files', async () => {
    const p = new TestProject();
    const freshness = { warn_after: { count: 1, period: 'hour' }, error_after: { count: 1, period: 'day' } };
    const check = async (table) =>
      (await checkFreshness(p.write('models/s.yml', yaml({ freshness, ...table })).compile()))[0].status;
    const hoursAgo = (hours) => new Date(Date.now() - hours * 3_600_000);
    p.write('in/lines.csv', lines('kind,loaded', `a,${hoursAgo(2).toISOString()}`, `b,${hoursAgo(30).toISOString()}`));
    expect(await check({})).toBe('pass');
    expect(await check({ loaded_at_field: 'loaded' })).toBe('warn');
    expect(await check({ loaded_at_field: 'loaded', freshness: { ...freshness, filter: "kind = 'b'" } })).toBe('error');
    await p.cli(1, 'source', 'freshness');
  });
});

describe('external models', () => {
  const model = (config, sql) => `{{config materialized="external" ${config}}} ${sql}`;

  it('write CSV in which no text can run as a formula', async () => {
    const p = new TestProject().write(
      'models/gold/m.sql',
      model('location="out/m.csv"', "select '=1+1' as a, -2.50 as b, '-3' as c"),
    );
    await p.run();
    expect(p.read('out/m.csv')).toBe(lines('a,b,c', "'=1+1,-2.50,-3"));
    expect(await p.rows('from gold.m')).toEqual(['=1+1|-2.50|-3']);
    p.remove('out/m.csv');
    await p.run();
    expect(p.files('out')).toEqual(['m.csv']);
  });

  it('replace all partitions, and only once their tests pass', async () => {
    const sql = (values) => model('location="out/m" partition_by="k"', `select unnest(${values}) as k, 1 as v`);
    const p = new TestProject().write('tests/data/no_z.sql', `from {{ref "m"}} where k = 'z'`);
    const partitions = () =>
      p
        .files('out/m')
        .filter((file) => file.endsWith('.parquet'))
        .map((file) => file.split('/')[0]);
    await p.write('models/gold/m.sql', sql("['a', 'b']")).run();
    await p.write('models/gold/m.sql', sql("['z']")).runFailing();
    expect(partitions()).toEqual(['k=a', 'k=b']);
    await p.write('models/gold/m.sql', sql("['b']")).run();
    expect(partitions()).toEqual(['k=b']);

    p.write('models/s.yml', { sources: [{ name: 'out', tables: [{ name: 'm', path: 'out/m/*/*.parquet' }] }] });
    await p.write('models/gold/back.sql', 'from {{source "out" "m"}}').run();
    expect(await p.rows('from gold.back')).toEqual(['b|1']);
  });

  it("never replace the project's folders or the store's", async () => {
    const locations = Object.entries({ in_models: 'models', in_raw: 'data/raw/x', at_root: '.' });
    const writingTo = (location) => [model(`location="${location}" partition_by="k"`, 'select 1 as k, 2 as v')];
    const { p, next } = sideBySide(
      Object.fromEntries(locations.map(([name, location]) => [name, writingTo(location)])),
    );
    const said = await next({ failing: locations.map(([name]) => name) });
    for (const [name] of locations) {
      expect(said(name)).toMatch(/did not write|part of the store/);
      expect(fs.existsSync(p.path(`models/gold/${name}.sql`))).toBe(true);
    }
  });
});
