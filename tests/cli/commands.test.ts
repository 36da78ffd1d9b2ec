import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { compile, load } from '../../src/index.js';
import { Database } from '../../src/store/duckdb/session.js';
import { invoice, lines, money, TestProject } from '../support/project.js';

describe('query', () => {
  async function published() {
    const p = new TestProject().write(
      'models/gold/m.sql',
      `select '=SUM(A1)' as "@text", -1.50 as amount, 9007199254740993 as big, 7 as n, null as nothing, '' as empty, 'a,"b"' as quoted`,
    );
    await p.run();
    return p;
  }

  it('prints a table, CSV that cannot run as a formula, and JSON with every digit', async () => {
    const p = await published();
    const query = async (...args) => (await p.cli(0, 'query', ...args)).stdout;
    expect(await query('select amount, quoted from {{ref "m"}}')).toBe(
      lines('amount  quoted', '------  ------', ' -1.50  a,"b"', '(1 row)'),
    );
    expect(await query('from gold.m', '--format', 'csv')).toBe(
      lines("'@text,amount,big,n,nothing,empty,quoted", `'=SUM(A1),-1.50,9007199254740993,7,,"","a,""b"""`),
    );
    expect(JSON.parse(await query('from gold.m', '--json'))).toEqual([
      {
        '@text': '=SUM(A1)',
        amount: '-1.50',
        big: '9007199254740993',
        n: 7,
        nothing: null,
        empty: '',
        quoted: 'a,"b"',
      },
    ]);
    expect(JSON.parse(await query('from range(5000)', '--format', 'json'))).toHaveLength(5000);
    expect(await query('select 1 as n where false', '--format', 'csv')).toBe('n\n');
  });

  it('changes nothing, and works beside a shell that holds the write lock', async () => {
    const p = await published();
    expect((await p.cli(1, 'query', 'drop view gold.m')).text).toMatch(/read-only/);
    const shell = await Database.open(p.path('data/warehouse.duckdb'));
    expect((await p.cli(0, 'query', 'select n from gold.m', '--format', 'csv')).stdout).toBe('n\n7\n');
    shell.close();
  });

  it('says what to do before anything is published', async () => {
    expect((await new TestProject().cli(2, 'query', 'select 1')).text).toMatch(
      /nothing is published.*bluebill run all/,
    );
  });
});

it('a log gets plain lines, and a machine gets one JSON document', async () => {
  const p = new TestProject().feed('n', invoice([money()])).deliver('n/1.csv', lines('id,amount', '1,1.00', '2,x'));
  p.write('models/silver/ones.sql', 'select 1 as n').write('models/quality/twos.sql', 'select 2 as n');
  const { text } = await p.cli(0, 'run', 'all');
  expect(text).not.toMatch(/[^\P{Cc}\n]/u);
  for (const part of [
    /raw +1 file/,
    /bronze +2 rows/,
    /standard +1 row/,
    /silver +1 row in 1 table, and 1 view\n/,
    /quality +1 view\n/,
    /1.csv, row 2 \(line 3\): amount "x" is not a number/,
    /Try: .*query "from silver.billing_invoice/,
  ]) {
    expect(text).toMatch(part);
  }
  const corrected = await p.deliver('n/2.csv', lines('id,amount', '1,2.00')).cli(0, 'run', 'all');
  expect(corrected.text).toMatch(/silver +1 row in 1 table\n/);
  const report = JSON.parse((await p.cli(0, '--json', 'run', '-s', 'billing_invoice')).stdout);
  expect(report).toMatchObject({ ok: true, results: [{ name: 'silver.billing_invoice', status: 'no-op' }] });
  const broken = JSON.parse((await p.write('models/gold/m.sql', '{{typo}}').cli(2, 'build', '--json')).stdout);
  expect(broken.errors).toEqual([
    { file: 'models/gold/m.sql', line: 1, column: 3, message: expect.stringContaining('typo') },
  ]);
});

it('an interrupted run counts what it skipped, without listing it', async () => {
  const p = new TestProject()
    .write('models/gold/first.sql', 'select 1 as m')
    .write(
      'models/gold/slow.sql',
      '{{config materialized="table"}} select sum(hash(n)) from range(1000000000000) t(n), gold.first',
    )
    .write('models/gold/last.sql', 'from gold.slow');
  const { child, output, done } = p.start('run');
  await expect.poll(() => output.text, { timeout: 60_000 }).toContain('gold.first');
  child.kill('SIGINT');
  const { text } = await done;
  expect(text).toMatch(/Interrupted after .*: 1 done, 2 skipped.\nNothing was published/);
  expect(text).not.toContain('gold.last');
});

it('serve stops without a word of runs', async () => {
  const { child, output, done } = new TestProject().start('serve', '--port', '0');
  await expect.poll(() => output.text, { timeout: 60_000 }).toContain('Serving');
  child.kill('SIGINT');
  const { code, text } = await done;
  expect([code, text]).toEqual([
    0,
    expect.stringMatching(/^Serving .*\nStopping. Press Ctrl-C again to quit at once.\n$/),
  ]);
});

it('takes variables and a target', async () => {
  const p = new TestProject().write('models/gold/m.sql', 'select {{literal (var "code")}} as code');
  await p.cli(0, 'run', '--vars', '{code: 010}');
  expect(await p.rows('from gold.m')).toEqual(['010']);
  expect((await p.cli(2, 'run', '--target', 'dve')).text).toMatch(/no target "dve"; did you mean "dev"/);
});

it('wrong usage exits 2, and help has examples', async () => {
  const p = new TestProject();
  expect((await p.cli(2, 'biuld')).text).toMatch(/Did you mean build/);
  expect((await p.cli(2, 'run', 'modles')).text).toMatch(/did you mean "models"/);
  expect((await p.cli(2, 'ls', '--project-dir', 'inbox')).text).toMatch(/no profiles.yml in/);
  expect((await p.cli(0, 'run', 'models', '--help')).text).toMatch(
    /Examples:\n {2}bluebill run models --select silver\+/,
  );
});

it.each([
  ['billing', ['inbox', 'netsuite']],
  ['advisers', ['blobs']],
  ['ledger', ['changes', 'analytics', 'lake']],
])('init gives %s only its own connections', async (template, connections) => {
  const p = new TestProject();
  await p.cli(0, 'init', 'x', '--template', template);
  const { project } = compile(load({ projectDir: p.path('x'), target: 'prod' }));
  expect([...project.target.connections.keys()]).toEqual(connections);
  expect(p.read('x/profiles.yml')).toMatch(/^# yaml-language-server/);
});

it('the empty template works as it is, and each command says how to begin', async () => {
  const p = new TestProject();
  const inBooks = async (code, ...args) => (await p.cli(code, ...args, '--project-dir', 'books')).text;
  const draft = 'bluebill --project-dir books contract infer books/inbox/FILE --out books/contracts/NAME';
  expect((await p.cli(0, 'init', 'books', '--template', 'empty')).text).toContain(draft);
  expect(p.read('books/.gitignore')).toMatch(/^\/data\/$.*^\/inbox\/\*$/ms);
  expect(await inBooks(1, 'status')).toContain(draft);
  expect(await inBooks(0, 'debug')).toContain(draft);
  expect(await inBooks(0, 'run')).toMatch(/nothing to do\.\n\nThe project has no feeds or models yet/);

  p.write('books/inbox/a.csv', lines('id,amount', '1,1.50'));
  const infer = (out) => inBooks(0, 'contract', 'infer', 'books/inbox/a.csv', '--out', out);
  expect(await infer('contracts/a')).toContain('move that folder into books/contracts');
  expect(await infer('books/contracts/a')).toContain('bluebill --project-dir books run all');
  expect(await inBooks(0, 'run', 'all')).toMatch(/silver +1 row.*limit 10"\n$/s);
});

it('init overwrites nothing', async () => {
  const p = new TestProject();
  expect((await p.cli(2, 'init', '.')).text).toMatch(/profiles.yml exists/);
  expect((await p.cli(2, 'init', 'x', '--template', 'biling')).text).toMatch(/did you mean "billing"/);
  expect(fs.existsSync(p.path('x'))).toBe(false);
});
