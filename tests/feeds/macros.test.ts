import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { event } from '../support/events.js';
import { checkout, invoice, lines, map, messages, money, TestProject } from '../support/project.js';

const current = 'select external_id, amount from silver.billing_invoice order by 1';
const builtIn = (file: string) => fs.readFileSync(path.join(checkout, 'macros', file), 'utf8');

it('only a column whose values are all plain takes the plain branch', async () => {
  const marked = builtIn('layers/standard_steps.sql').replace(
    /(#each typed[\s\S]*?)\{\{column.plain_sql\}\}/,
    '$1-{{column.plain_sql}}',
  );
  const p = new TestProject().feed('n', invoice([money(), money('tax')])).write('macros/standard_steps.sql', marked);
  await p.deliver('n/1.csv', lines('id,amount,tax', 'A,1.50,$0.30')).run();
  expect(await p.rows('select amount, tax from silver.billing_invoice')).toEqual(['-1.50|0.30']);
});

it("a project's copy of standard_steps needs no plain branch, and runs as it is written", async () => {
  const own = builtIn('layers/standard_steps.sql')
    .replace(/\{\{#if column.plain_sql\}\}\n.*\n\{\{else\}\}\n(.*\n)\{\{\/if\}\}\n/g, '$1')
    .replace('{{column.sql}}', 'upper({{column.sql}})');
  expect(own).not.toContain('column.plain_sql');
  const p = new TestProject().feed('n', invoice([money()])).write('macros/standard_steps.sql', own);
  await p.deliver('n/1.csv', lines('id,amount', 'a,1.50')).run();
  expect(await p.rows(current)).toEqual(['A|1.50']);
});

it("the plain branch leaves a transform's own calls of the parse functions alone", async () => {
  const p = new TestProject()
    .feed('n', invoice([money()]))
    .write(
      'contracts/n/transform.sql',
      "select id, coalesce(parse.text(cast(amount as varchar)), '0') as amount from {{input}}",
    );
  await p.deliver('n/1.csv', lines('id,amount,note', 'A,1.50,x', 'B," ",x')).run();
  expect(await p.rows(current)).toEqual(['A|1.50', 'B|0.00']);
});

it("a project's own parse function also reads values that are written plainly", async () => {
  const p = new TestProject()
    .feed('n', invoice([money()]))
    .write('macros/parse_functions.sql', "create or replace macro parse.number(v, mark, scale) as '-' || v;");
  await p.deliver('n/1.csv', lines('id,amount', 'A,1.50')).run();
  expect(await p.rows(current)).toEqual(['A|-1.50']);
});

it('a change to a macro of a format reads the files again, and a mistake in it refuses none', async () => {
  const p = new TestProject()
    .feed('n', invoice([map('amount', 'amount', 'decimal(18,2)', { source_type: 'decimal(18,2)' })]), {
      format: 'debezium',
    })
    .write('macros/format_debezium_decimal.sql', '{{unscald}}')
    .deliver('n/1.jsonl', lines(event('c', 1, { id: 'A', amount: 'MDk=' })));
  expect(messages(await p.runFailing())).toMatch(/format_debezium_decimal.sql.*"unscald" is not defined/);
  expect(await p.rows('select status from ops.files')).toEqual(['pending']);
  await p.write('macros/format_debezium_decimal.sql', '{{unscaled}}').run();
  expect(await p.rows(current)).toEqual(['A|12345.00']);
  p.remove('macros');
  await p.run();
  expect(await p.rows(current)).toEqual(['A|123.45']);
});
