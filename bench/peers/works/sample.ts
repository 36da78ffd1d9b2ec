// The billing template, built from nothing.
import assert from 'node:assert/strict';
import path from 'node:path';
import { identifier, pathLiteral } from '../../../src/core/sql.js';
import { inTempDir, measureBluebill } from '../../support/measure.js';
import { writeBilling, writeDbtBilling } from '../billing.js';
import { chosenDbts } from '../dbt.js';
import { withSession } from '../inputs.js';
import type { Options } from '../options.js';
import { atLeast, printComparison, Series, speedAgainst } from '../report.js';
import { afterRawCopy, bluebill, timed } from '../run.js';

/** Every silver and gold table, in all columns but those of lineage. */
function expectSameTables(tool: string, ourDir: string, dbtDir: string): Promise<void> {
  return withSession(path.join(ourDir, 'data/warehouse.duckdb'), async (session) => {
    // delivered_rows is a view of lineage, and control_totals sums it up.
    const tables = await session.rows<{ schema: string; name: string }>(`
      select table_schema as schema, table_name as name from information_schema.tables
      where table_schema in ('silver', 'gold') and table_name <> 'delivered_rows'`);
    assert.notEqual(tables.length, 0);
    for (const { schema, name } of tables) {
      const ours = `${identifier(schema)}.${identifier(name)}`;
      const described = await session.rows<{ column_name: string }>(`describe ${ours}`);
      const columns = described
        .map(({ column_name }) => column_name)
        .filter((column) => column === '_entity_code' || !column.startsWith('_'))
        .map((column) => identifier(column));
      const rowsOf = async (from: string): Promise<unknown> =>
        (await session.text(`select ${columns} from ${from} order by all`)).rows;
      const theirs = `read_parquet(${pathLiteral(path.join(dbtDir, 'lake', `${name}.parquet`))})`;
      assert.deepEqual({ [name]: await rowsOf(theirs), tool }, { [name]: await rowsOf(ours), tool });
    }
  });
}

export async function compareSample(options: Options): Promise<void> {
  const ours = new Series('Bluebill', 'Sample project');
  const peers = chosenDbts(options).map((dbt) => ({ dbt, series: new Series(dbt.name, 'Sample project') }));
  for (let run = 0; run < options.runs; run++) {
    await inTempDir(async (ourDir) => {
      writeBilling(ourDir);
      ours.add(await timed(bluebill('run', 'all'), ourDir));
      for (const { dbt, series } of peers) {
        measureBluebill(ourDir, 'compile');
        await inTempDir(async (dir) => {
          writeDbtBilling(dir, ourDir);
          series.add(await timed(afterRawCopy(dbt.command('build')), dir));
          await expectSameTables(dbt.name, ourDir, dir);
        });
      }
    });
  }
  printComparison('The billing template, from nothing', [
    { series: ours },
    ...peers.map(({ series }) => speedAgainst(ours, series, atLeast(4))),
  ]);
}
