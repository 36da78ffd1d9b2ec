import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { codeOnly, indent } from '../../src/compile/sql-text.js';
import { isVolatile } from '../../src/compile/volatile.js';
import { identifier, literal } from '../../src/core/sql.js';
import { compiledSql } from '../../src/index.js';
import { Database } from '../../src/store/duckdb/session.js';
import { lines, TestProject } from '../support/project.js';

function render(sql, files = {}, vars = {}) {
  const p = new TestProject().write('models/gold/m.sql', sql).write('models/silver/orders.sql', 'select 1 as id');
  for (const [name, text] of Object.entries(files)) p.write(name, text);
  return compiledSql(p.compile(vars), 'gold.m');
}

describe('templates', () => {
  it.each([
    ['from {{ref "orders"}}', 'from silver.orders'],
    ['select {{var "a" 1}}{{var "b" 2}}', 'select 12'],
    ['select {{var "note" "\'a<b\'"}}', "select 'a<b'"],
    [
      'select {{#each (list 1 2) as |a|}}{{#each (list 3) as |b|}}{{a}}{{b}}{{is_incremental}},{{/each}}{{/each}}',
      'select 13false,23false,',
    ],
    ['select {{literal (list "o\'b" 2)}}, {{identifier "a b"}}', `select 'o''b', 2, "a b"`],
    ['{{config tags="a"}}\n\n{{!-- note --}}\nselect 1; -- done\n', 'select 1 -- done'],
    ["select ';' as semicolon", "select ';' as semicolon"],
  ])('render %j', (template, expected) => {
    expect(render(template)).toBe(expected);
  });

  it.each([
    ['select {{typo}}', /m.sql:1:10 {2}"typo" is not defined/],
    [
      'select 1\n{{#if is_incrementl}}where false{{/if}}',
      /m.sql:2:7 {2}"is_incrementl" is not defined; did you mean "is_incremental"/,
    ],
    ['from {{reff "orders"}}', /unknown helper "reff"; did you mean "ref"/],
    ['from {{ref "order"}}', /no model or seed is named "order"; did you mean "orders"/],
    ["from {{ ref('orders') }}", /write \{\{ref "name"\}\}/],
    ["{{ config(materialized='table') }} select 1", /write \{\{config materialized="table"\}\}/],
    ['select 1\n{% if is_incremental() %}', /m.sql:2 {2}this is Jinja/],
    ['select {a: {{var "x" 1}}}', /put a space between a placeholder and the \}/],
    ['from {{this}}', /write \{\{self\}\}/],
    ['select {{> nope}}', /unknown macro "nope"/],
    ['select {{> share}}', /unknown macro "share"/],
    ['select {{var "missing"}}', /variable "missing" is not set/],
    ['select {{env_var "DB_PASSWORD"}}', /named like a secret/],
    ['{{config materialised="table"}} select 1', /unknown key "materialised"; did you mean "materialized"/],
    ['{{config materialized="incremental" incremental_strategy="merge"}} select 1', /merge needs a unique_key/],
    ['select 1; select 2', /a model is one query/],
    ['{{#if true}}select 1', /never closed/],
  ])('refuse %j', (template, expected) => {
    expect(() => render(template)).toThrow(expected);
  });

  it('let a macro test for an argument that was left out, but not for a misspelt one', () => {
    const macro = (name) => ({ 'macros/cents.sql': `{{column}} * {{#if ${name}}}{{scale}}{{else}}100{{/if}}\n` });
    expect(render('select {{> cents column="a"}}, {{> cents column="b" scale=10}}', macro('scale'))).toBe(
      'select a * 100, b * 10',
    );
    expect(() => render('select {{> cents column="b" scale=10}}', macro('scael'))).toThrow(
      /cents.sql:1.*did you mean "scale"/,
    );
  });

  it('stop a macro that calls itself', () => {
    expect(() => render('select {{> loop}}', { 'macros/loop.sql': '{{> loop}}' })).toThrow(/more than 50 deep/);
  });

  it('ask for the schema when a bare name is not unique', () => {
    expect(() => render('from {{ref "orders"}}', { 'models/bronze/orders.sql': 'select 1' })).toThrow(
      /could be bronze.orders or silver.orders/,
    );
  });

  it('inline an ephemeral model once, with what it reads', () => {
    const files = { 'models/silver/e.sql': '{{config materialized="ephemeral"}} from {{ref "orders"}}' };
    expect(render('from {{ref "e"}} a, {{ref "e"}} b', files)).toBe(
      lines(
        'with _silver_e as (',
        'from silver.orders',
        ')',
        '',
        'select * from (',
        'from _silver_e a, _silver_e b',
        ')',
      ).trimEnd(),
    );
  });

  it('count a table that is named without ref as a dependency', () => {
    const p = new TestProject().write('models/gold/m.sql', "select 'gold.other' from silver.orders -- gold.other");
    p.write('models/silver/orders.sql', 'select 1').write('models/gold/other.sql', 'select 1');
    expect(p.compile().graph.parents('gold.m')).toEqual(['silver.orders']);
  });

  it('refuse a ref to a disabled model', () => {
    expect(() =>
      render('from {{ref "off"}}', { 'models/silver/off.sql': '{{config enabled=false}} select 1' }),
    ).toThrow(/reads silver.off, which is disabled/);
  });
});

describe('SQL text', () => {
  it.each([
    ['select current_date', true],
    ['select random ()', true],
    ["from read_csv('x')", true],
    ["from 'data/x.parquet'", true],
    ["select 'now()' as now -- random()", false],
    ['select current_dates from t', false],
  ])('%s is volatile: %s', (sql, expected) => {
    expect(isVolatile(sql)).toBe(expected);
  });

  it('indents code, but not the inside of a string', () => {
    expect(indent("select 'a\nb', -- it's\nc", 2)).toBe("  select 'a\nb', -- it's\n  c");
  });

  it('keeps any text as a value and as a name, DuckDB keywords too', async () => {
    const database = await Database.open();
    const session = await database.session();
    const keywords = await session.rows('select keyword_name as word from duckdb_keywords()');
    await session.run(
      `select ${keywords.map(({ word }) => identifier(word))} from (select ${keywords.map(({ word }) => `1 as "${word}"`)})`,
    );
    const text = fc.string({
      unit: fc.oneof(
        fc.constantFrom("'", '"', '\\', '\n', '--', '$$', '{{', '%'),
        fc.string({ unit: 'grapheme', maxLength: 1 }),
      ),
      minLength: 1,
    });
    await fc.assert(
      fc.asyncProperty(text.filter(Boolean), async (value) => {
        const { columns, rows } = await session.text(`select ${literal(value)} as ${identifier(value)}`);
        expect([columns[0].name, rows[0][0]]).toEqual([value, value]);
        expect(codeOnly(`${literal(value)} x`)).toMatch(/^'\s*' x$/);
      }),
      { seed: 1, numRuns: 200 },
    );
    database.close();
  });
});
