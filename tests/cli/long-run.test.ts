import { expect, it } from 'vitest';
import { invoice, lines, money, TestProject } from '../support/project.js';

/** More models than fit on a screen. */
function large() {
  const p = new TestProject();
  for (let n = 1; n <= 30; n++) p.write(`models/gold/fine${n}.sql`, 'select 1 as n');
  return p;
}

it('a long run counts what went well, and shows all that needs a person', async () => {
  const rejects = Array.from({ length: 12 }, (_, n) => `${n + 2},bad,`);
  const p = large()
    .feed('n', invoice([money()]))
    .deliver('n/1.csv', lines('id,amount,surprise', '1,1.00,', ...rejects))
    .deliver('n/2.csv', lines('id,other', '1,1'))
    .write('models/gold/broken.sql', 'select nope')
    .write('models/gold/after.sql', 'from {{ref "broken"}}')
    .write('models/gold/tested.sql', "select 'wrong row' as v")
    .write('tests/data/strict.sql', 'from {{ref "tested"}}')
    .write('tests/data/lenient.sql', `{{config severity="warn"}} select 'odd row' as v`);
  const { text } = await p.cli(1, 'run', 'all');
  expect(text).toMatch(/^Running \d+ steps\. --verbose lists them\.\n( {2}\d+\/\d+.*\n){2,}\nNeeds attention\n/);
  for (const part of [
    /error +gold.broken\n.*"nope"/,
    /skipped gold.after: gold.broken failed/,
    /fail +test.strict\n(.*\n){3} +wrong row/,
    /warn +test.lenient\n(.*\n){3} +odd row/,
    /2.csv refused: .*amount/,
    /warning: .*surprise/,
    /In quarantine: 12 rows\n(.*"bad" is not a number\n){10} +and 2 older rows. See: bluebill query/,
    /Not published.*\n(.+\n)*.*gold.tested: test.strict failed/,
    /Still open: .*1 file refused/,
  ]) {
    expect(text).toMatch(part);
  }
  expect(text).not.toMatch(/success +gold|rows quarantined|[^\P{Cc}\n]/u);
});

it('--verbose, a small selection and the test command list each step', async () => {
  const p = large();
  for (let n = 1; n <= 30; n++) p.write(`tests/data/t${n}.sql`, 'select 1 where false');
  const text = async (...args) => (await p.cli(0, ...args)).text;
  const verbose = await text('run', 'models', '--verbose');
  expect(verbose).toMatch(/^Stages: .*build 30 nodes.*publish\.\n/);
  expect(verbose.match(/^ {2}success gold/gm)).toHaveLength(30);
  expect(await text('run', 'models', '--select', 'fine1')).toMatch(/^ {2}no-op +gold.fine1\n\nFinished/);
  expect((await text('test')).match(/^ {2}pass +test/gm)).toHaveLength(30);
});
