import fs from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { describe, expect, it } from 'vitest';
import { retract } from '../../src/index.js';
import { map, messages, money, TestProject } from '../support/project.js';

const contract = (cdc = {}, more: object[] = []) => ({
  domain: 'shop',
  document_type: 'sale',
  cdc: { mode: 'append', ...cdc },
  mappings: [map('id'), money(), ...more],
});
const inPlace = { format: 'parquet', in_place: true };
const sales = 'select id, amount from silver.shop_sale order by id';

async function deliver(project: TestProject, name: string, rows: string) {
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  await connection.run(`copy (from (values ${rows}) as t (id, amount)) to '${project.path('made.parquet')}'`);
  connection.closeSync();
  instance.closeSync();
  project.deliver(`a/${name}`, fs.readFileSync(project.path('made.parquet')));
}

describe('Parquet read in place', () => {
  it('is a recorded delivery with no copy, and rebuilds after its folder and the ledger are gone', async () => {
    const project = new TestProject().feed('a', contract(), inPlace);
    await deliver(project, 'x[1].parquet', "('A', 1.10)");
    await project.run();
    const { size } = fs.statSync(project.path('inbox/a/x[1].parquet'));
    expect(await project.rows('select file, status, rows_loaded, bytes from ops.files')).toEqual([
      `x[1].parquet|loaded|1|${size}`,
    ]);
    expect(project.files('data/raw').filter((name) => !/\.(json|last)$/.test(name))).toEqual([]);
    const bronze = project.read('target/compiled/bronze/shop_sale.sql');
    expect(await project.rows(`select id, _delivery_id from (${bronze})`)).toEqual(['A|1']);

    fs.renameSync(project.path('inbox/a'), project.path('inbox/moved'));
    project.feed('a', contract(), { ...inPlace, path: 'moved' }).remove('data/state');
    await project.run();
    expect(await project.rows(sales)).toEqual(['A|1.10']);
    expect(await project.rows('select count(*) from ops.files')).toEqual(['1']);
  });

  it('keeps its rows when a rebuild finds a file changed or gone, until they are given up', async () => {
    const project = new TestProject().feed('a', contract(), inPlace);
    await deliver(project, '1.parquet', "('A', 1.10)");
    await project.run();
    await deliver(project, '1.parquet', "('A', 9.10)");
    expect(messages(await project.runFailing({ command: 'models', fullRefresh: true }))).toMatch(
      /1.parquet is read in place, and has changed/,
    );

    project.remove('inbox/a/1.parquet');
    await deliver(project, '2.parquet', "('B', 2.20)");
    await project.run();
    const told = messages(await project.runFailing({ fullRefresh: true }));
    expect(told).toMatch(/1.parquet is read in place, and is gone/);
    expect(await project.rows(sales)).toEqual(['A|1.10', 'B|2.20']);

    await retract(project.compile(), { file: /bluebill retract (\d+)/.exec(told)[1] }, { reason: 'it is gone' });
    await project.run({ fullRefresh: true });
    expect(await project.rows(sales)).toEqual(['B|2.20']);
  });

  it('does not need a file that a later one replaced', async () => {
    const replacing = { on_changed_file: 'replace' };
    const project = new TestProject().feed('a', contract(replacing), inPlace);
    await deliver(project, '1.parquet', "('A', 1.10)");
    await project.run();
    await deliver(project, '1.parquet', "('B', 2.20), ('C', 3.30)");
    project.feed('a', contract(replacing, [map('note', 'note', 'string', { default: null })]), inPlace);
    await project.run();
    expect(await project.rows(sales)).toEqual(['B|2.20', 'C|3.30']);

    project.deliver('a/1.parquet', 'cut short');
    await project.runFailing({ fullRefresh: true });
    expect(await project.rows(sales)).toEqual(['B|2.20', 'C|3.30']);
  });

  it('is refused for other formats', () => {
    expect(() => new TestProject().feed('a', contract(), { in_place: true }).compile()).toThrow(
      /needs format: parquet/,
    );
  });
});
