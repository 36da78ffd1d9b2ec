import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { CompiledProject } from '../../src/compile/compiled.js';
import { Graph } from '../../src/compile/graph.js';
import { previousState } from '../../src/compile/manifest.js';
import { selectNodes } from '../../src/compile/selection/select.js';
import { ConfigError, manifest } from '../../src/index.js';
import { invoice, lines, statuses, TestProject } from '../support/project.js';

function bank() {
  return new TestProject()
    .feed('n', invoice([]))
    .write('seeds/rates.csv', lines('id', '1'))
    .write(
      'models/silver/cash/moves.sql',
      '{{config materialized="table" tags="daily, cash"}} from {{source "bank" "lines"}}',
    )
    .write('models/gold/cash.sql', 'from {{ref "moves"}}, {{ref "rates"}}')
    .write('models/gold/sales.sql', '{{config tags="daily"}} from {{ref "billing_invoice"}}')
    .write('models/gold/board.sql', 'from {{ref "cash"}}, {{ref "sales"}}')
    .write('tests/data/tie.sql', 'from {{ref "cash"}}, {{ref "sales"}}')
    .write('models/x.yml', {
      sources: [{ name: 'bank', tables: [{ name: 'lines', path: 'lines.csv' }] }],
      models: [{ name: 'moves', columns: [{ name: 'id', data_tests: ['unique'] }] }],
      exposures: [{ name: 'weekly', depends_on: ["ref('sales')", "ref('rates')"] }],
    });
}

function select(compiled, selector, exclude = undefined, state = undefined) {
  const nodes = selectNodes(
    compiled.graph,
    { select: [selector], exclude },
    previousState(compiled.project.dir, state),
  );
  return nodes
    .map(({ name }) => name.replace('billing_north_n1_', ''))
    .sort()
    .join(' ');
}

/** Selecting reads only the graph, so the cases share one. */
let compiledBank: CompiledProject | undefined;
const shared = () => (compiledBank ??= bank().compile());

describe('selectors', () => {
  it.each([
    ['board', 'gold.board'],
    ['moves', 'silver.moves test.unique_moves_id'],
    ['silver.cash', 'silver.moves test.unique_moves_id'],
    ['silver.billing', 'silver.billing_invoice'],
    ['1+board', 'gold.board gold.cash gold.sales test.tie'],
    ['bronze+1', 'bronze.invoice standard.invoice'],
    ['+sales', 'bronze.invoice gold.sales silver.billing_invoice standard.invoice test.tie'],
    ['source:bank+1', 'silver.moves source.bank.lines test.unique_moves_id'],
    ['source:bank.lines', 'source.bank.lines'],
    ['exposure:weekly', 'gold.sales reference.rates test.tie'],
    ['+exposure:weekly,silver', 'silver.billing_invoice'],
    ['tag:billing', 'bronze.invoice silver.billing_invoice standard.invoice'],
    ['tag:daily,gold', 'gold.sales test.tie'],
    ['models/standard/billing', 'standard.invoice'],
    ['path:contracts/n', 'bronze.invoice silver.billing_invoice standard.invoice'],
    ['./models/silver/cash/', 'silver.moves test.unique_moves_id'],
    ['file:rates.csv', 'reference.rates'],
    ['resource_type:seed', 'reference.rates'],
    ['config.materialized:table', 'silver.moves test.unique_moves_id'],
    ['gold,test_type:singular', 'test.tie'],
    ['test_name:unique', 'test.unique_moves_id'],
    ['gold.b*', 'gold.board'],
  ])('%s', (selector, expected) => {
    expect(select(shared(), selector)).toBe(expected);
  });

  it('exclude a model together with its tests', () => {
    expect(select(shared(), 'gold', ['sales'])).toBe('gold.board gold.cash');
  });

  it.each([
    ['bord', /"bord" names nothing; did you mean "board"/],
    ['tag:dayly', /did you mean "daily"/],
    ['+exposure:weekyl', /did you mean "weekly"/],
    ['tga:daily', /unknown selector method "tga"; did you mean "tag"/],
    ['@board+', /cannot be combined/],
    ['board,rates', /nothing is left/],
    ['', /--select is empty/],
    ['state:modified', /needs --state/],
  ])('refuse "%s"', (selector, expected) => {
    expect(() => select(shared(), selector)).toThrow(expected);
  });

  it('compare with an earlier manifest, through macros too', () => {
    const p = bank().write('macros/one.sql', '1').write('models/gold/m.sql', 'select {{> one}}');
    p.write('before/manifest.json', JSON.stringify(manifest(p.compile())));
    expect(select(p.compile(), 'state:modified', [], p.path('before'))).toBe('');
    p.write('macros/one.sql', '2')
      .write('seeds/rates.csv', lines('id', '2'))
      .write('models/gold/fresh.sql', 'select 1');
    expect(select(p.compile(), 'state:modified', [], p.path('before'))).toBe('gold.fresh gold.m reference.rates');
    expect(select(p.compile(), 'state:new', [], p.path('before'))).toBe('gold.fresh');
  });

  it('select by the result of the last run, which retry finishes', async () => {
    const p = new TestProject()
      .write('models/gold/a.sql', 'select nope')
      .write('models/gold/b.sql', 'from {{ref "a"}}')
      .write('models/gold/c.sql', 'select 1');
    await p.runFailing({ command: 'build' });
    expect(select(p.compile(), 'result:error+')).toBe('gold.a gold.b');
    p.write('models/gold/a.sql', 'select 5 as n');
    const { stdout } = await p.cli(0, 'retry', '--json');
    expect(statuses(JSON.parse(stdout))).toEqual({ 'gold.a': 'success', 'gold.b': 'success' });
    expect(await p.rows('from gold.b')).toEqual(['5']);
    expect((await p.cli(0, 'retry')).text).toMatch(/nothing to retry/);
  });

  it('answer any text with nodes or a ConfigError', () => {
    const p = bank();
    const { graph } = p.compile();
    const piece = fc.constantFrom(
      '+',
      '@',
      '2',
      ',',
      ' ',
      ':',
      '*',
      '[',
      '(',
      '{',
      '\\',
      '.',
      '/',
      'tag',
      'gold',
      'config.',
      'path',
      'é',
      '__proto__',
    );
    fc.assert(
      fc.property(fc.string({ unit: piece, maxLength: 8 }), (selector) => {
        try {
          expect(selectNodes(graph, { select: [selector] }, previousState(p.dir)).length).toBeGreaterThan(0);
        } catch (error) {
          expect(error).toBeInstanceOf(ConfigError);
        }
      }),
      { seed: 2, numRuns: 1500 },
    );
  });
});

it('ls and compile open no database', async () => {
  const p = bank();
  expect((await p.cli(0, 'ls', '-s', 'gold')).stdout).toBe(lines('gold.board', 'gold.cash', 'gold.sales'));
  await p.cli(0, 'compile');
  expect(JSON.parse(p.read('target/manifest.json')).nodes['gold.cash'].depends_on).toEqual([
    'silver.moves',
    'reference.rates',
  ]);
  expect(fs.existsSync(p.path('data'))).toBe(false);
  p.remove('models/gold/board.sql');
  await p.cli(0, 'compile');
  expect(p.files('target/compiled/gold')).toEqual(['cash.sql', 'sales.sql']);
});

it('a graph puts parents first, or names a real cycle', () => {
  const edges = fc.array(fc.uniqueArray(fc.nat(7), { maxLength: 2 }), { minLength: 8, maxLength: 8 });
  fc.assert(
    fc.property(edges, fc.boolean(), (parents, acyclic) => {
      const vertices = parents.map((own, index) => ({
        name: `${index}`,
        dependsOn: own.filter((p) => !acyclic || p > index).map(String),
      }));
      let order: string[];
      try {
        order = new Graph(vertices).nodes.map(({ name }) => name);
      } catch ({ path }) {
        expect([acyclic, path[0]]).toEqual([false, path.at(-1)]);
        for (const [index, name] of path.slice(1).entries()) expect(vertices[name].dependsOn).toContain(path[index]);
        return;
      }
      for (const { name, dependsOn } of vertices)
        for (const parent of dependsOn) expect(order.indexOf(parent)).toBeLessThan(order.indexOf(name));
    }),
    { seed: 3, numRuns: 2000 },
  );
});
