import fs from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { identifier, literal } from '../../src/core/sql.js';
import { verifyStore } from '../../src/ops/debug/verify.js';
import { maintain } from '../../src/ops/maintain/maintain.js';
import { event } from '../support/events.js';
import { lines, map, money, TestProject } from '../support/project.js';
import { capped, seeded } from './cap.js';

const PIECES = [
  "'",
  '"',
  '{{x}}',
  '{a,b}',
  '}',
  '%s',
  '%2F',
  '\n',
  '\\',
  '$&',
  '$1',
  '--',
  ';',
  '*',
  '?',
  '[1]',
  '(',
  'a=7',
  '`',
  '請求',
  'Счёт',
  'حساب',
  '😀',
];
const awkward = (without: string[] = []) => {
  const pieces = PIECES.filter((piece) => !without.includes(piece));
  return fc.shuffledSubarray(pieces, { minLength: pieces.length }).map((shuffled) => `x${shuffled.join('')}x`);
};
const csv = (...rows: string[][]) =>
  lines(...rows.map((row) => row.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(',')));

const extension = (format: string) => (format === 'csv' ? 'csv' : 'jsonl');

const names = fc.record({
  project: awkward(['?', '\\']),
  // A setting may hold a template.
  folder: awkward(['{{x}}']),
  file: awkward(),
  column: awkward(),
  entity: awkward(),
  value: awkward(),
});

it.each(fc.sample(names, seeded(1)))('awkward text in every name and value stays text (%#)', (given) =>
  capped(given, async () => {
    const { project, folder, file, column, entity, value } = given;
    const p = new TestProject();
    const inner = new TestProject({ connections: { out: { type: 'folder', path: folder } } });
    fs.renameSync(inner.dir, p.path(project));
    inner.dir = p.path(project);

    const row = (id: string, amount: string) => ({ id, [column]: value, amount });
    const contents = {
      csv: (...rows) => csv(Object.keys(rows[0]), ...rows.map(Object.values)),
      jsonl: (...rows) => lines(...rows.map((one) => JSON.stringify(one))),
      debezium: (...rows) => lines(...rows.map((one) => event('c', 1, one))),
    };
    for (const [format, content] of Object.entries(contents)) {
      const mappings = [
        map('id'),
        map(column, 'note'),
        money(),
        { value, target_column: 'fixed', target_type: 'string' },
      ];
      const contract = { domain: 'odd', document_type: format, entity_code: entity, cdc: { key: ['id'] }, mappings };
      inner.feed(`${folder}/${format}`, contract, { format });
      inner.deliver(`${folder}/${format}/${file}.${extension(format)}`, content(row(value, '1.00'), row('bad', value)));
    }
    inner.write('seeds/odd.csv', csv([column], [value]));
    inner.write(
      'models/gold/both.sql',
      '{{config materialized="table"}} select odd.*, note from {{ref "reference.odd"}} as odd, {{ref "silver.odd_csv"}}',
    );
    inner.write('models/outputs.yml', {
      outputs: [{ name: 'both', model: 'gold.both', connection_ref: 'out', path: 'both' }],
    });
    await inner.run();
    inner.deliver(`${folder}/csv/${file}2.csv`, contents.csv(row(value, '1.00')));
    await inner.run({ select: ['+silver.odd_csv+'] });
    expect((await maintain(inner.compile())).errors).toEqual([]);

    for (const format of Object.keys(contents)) {
      const source = `${file}${format === 'csv' ? '2' : ''}.${extension(format)}`;
      expect(
        await inner.rows(`select id, note, fixed, amount, _entity_code, _source_file from silver.odd_${format}`),
      ).toEqual([[value, value, value, '1.00', entity, source].join('|')]);
      const reject = `select value, cast(record as json) ->> ${literal(`/${column.replaceAll('~', '~0').replaceAll('/', '~1')}`)} from ops.quarantine where feed like '%_${format}' and file = ${literal(`${file}.${extension(format)}`)}`;
      expect(await inner.rows(reject)).toEqual([`${value}|${value}`]);
    }
    // A line break in a delivered name reads as a space.
    expect(await inner.rows(`select ${identifier(column.replace('\n', ' '))}, note from gold.both`)).toEqual([
      `${value}|${value}`,
    ]);
    expect(inner.files(`${folder}/both`)).toEqual(['data.parquet']);
    expect((await verifyStore(inner.compile().project.target)).filter(({ status }) => status !== 'ok')).toEqual([]);
  }),
);

it.each(['?', '\\'])('a store with %s in its path is refused', async (mark) => {
  await expect(new TestProject({ data_dir: `a${mark}b` }).run()).rejects.toThrow(`has a "${mark}" in its path`);
});
