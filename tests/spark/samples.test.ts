import fs from 'node:fs';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { checkout, messages, TestProject } from '../support/project.js';
import { expectSameTables, linkTo, onSpark, sparkLog, sparkRows } from './support.js';

it('moves the root project from DuckDB to Spark, with the same rows and nothing pushed twice', async () => {
  const project = new TestProject();
  for (const name of ['contracts', 'models', 'seeds', 'samples', 'macros/domains', 'tests/data'])
    fs.cpSync(`${checkout}/${name}`, project.path(name), { recursive: true });
  const { dev, prod } = parse(fs.readFileSync(`${checkout}/profiles.yml`, 'utf8')).bluebill.outputs;
  project.write('profiles.yml', { test: { outputs: { dev, prod } } });
  expect((await project.run()).pushes).toContainEqual({ target: 'simulated NetSuite', sent: 40 });

  for (const folder of ['raw', 'state'])
    fs.cpSync(project.path(`data/${folder}`), project.path(`moved/${folder}`), { recursive: true });
  const output = onSpark({ data_dir: 'moved' });
  project.write('profiles.yml', { test: { outputs: { dev: { ...dev, ...output }, prod } } });
  const moved = await project.run();
  expect(moved.warnings).toEqual([]);
  expect(moved.pushes).toContainEqual({ target: 'simulated NetSuite', sent: 0 });
  const tables = await expectSameTables(project.path('moved'), project.path('data'));
  expect(tables).toEqual(
    expect.arrayContaining(['gold.control_totals', 'silver.edge_draft', 'silver.ledger_customer_history']),
  );
  for (const table of tables.filter((name) =>
    /^(bronze|standard)\.|^silver\.billing|^gold\.(revenue|control)/.test(name),
  ))
    expect(fs.existsSync(project.path(`moved/delta/${table.replace('.', '/')}/_delta_log`)), table).toBe(true);

  const log = sparkLog(project);
  const again = await project.run();
  expect(
    again.results.filter(({ status }) => status === 'success'),
    messages(again),
  ).toEqual([]);
  expect(sparkLog(project), 'a run with nothing new leaves the cluster alone').toBe(log);

  // Someone with only the cluster reads its views, and can run the compiled SQL there.
  const link = linkTo(project);
  const prefix = output.schema_prefix;
  const views = {
    'gold.revenue': 'entity_code, month, currency_code, revenue',
    'ops.quarantine': 'file, source_row, reason',
    'quality.draft_match_trend': 'download_date, match_rate_7_days',
    'quality.draft_errors': 'problem, subject, detail',
    'quality.draft_unmatched_patterns': 'pattern, adviser, records',
    'quality.edge_draft_match_review': 'adviser, best_score, candidates',
  };
  for (const [name, columns] of Object.entries(views)) {
    const expected = await project.rows(`select ${columns} from ${name} order by all`);
    expect(await sparkRows(link, `select ${columns} from ${prefix}${name}`), name).toEqual(expected);
  }
  for (const statement of project.read('target/spark/functions.sql').split(/;\n/).filter(Boolean))
    await link.run(statement);
  const columns = 'external_id, list_price';
  const compiled = project.read('target/spark/standard/billing_seu_32h_item.sql');
  expect(await sparkRows(link, `select ${columns} from (\n${compiled})`)).toEqual(
    await project.rows(`select ${columns} from standard.billing_seu_32h_item order by all`),
  );
});
