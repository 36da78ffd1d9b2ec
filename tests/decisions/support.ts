import fs from 'node:fs';
import { gzipSync } from 'node:zlib';
import { DuckDBInstance } from '@duckdb/node-api';
import { workbook } from '../formats/workbook.js';
import { event } from '../support/events.js';
import { lines } from '../support/project.js';

export const WHY = { reason: 'agreed with the sender', by: 'Åsa' };

const objects = ([header, ...rows]) => rows.map((row) => Object.fromEntries(header.map((name, at) => [name, row[at]])));
const tags = (row, name) => row.map((cell) => `<${name}>${cell}</${name}>`).join('');
const WIDTH = 24;

/** For each format: the settings of its feed, and a file's content from a header and rows of text. */
export const FORMATS = {
  csv: { name: 'a.csv', write: (table) => lines(...table.map((row) => row.join(';'))) },
  tsv: { name: 'a.tsv.gz', write: (table) => gzipSync(lines(...table.map((row) => row.join('\t')))) },
  fixed_width: {
    name: 'a.txt',
    settings: (header) => ({
      file_pattern: '*.txt',
      fixed_width_options: { columns: header.map((name, at) => ({ name, start: 1 + at * WIDTH, width: WIDTH })) },
    }),
    write: ([, ...rows]) => lines(...rows.map((row) => row.map((cell) => cell.padEnd(WIDTH)).join(''))),
  },
  html: {
    name: 'a.html',
    write: ([header, ...rows]) =>
      `<html><table><tr>${tags(header, 'th')}</tr>${rows.map((row) => `<tr>${tags(row, 'td')}</tr>`).join('')}</table></html>`,
  },
  xlsx: { name: 'a.xlsx', write: (table) => workbook({ Sheet1: table }) },
  json: { name: 'a.json', write: (table) => JSON.stringify(objects(table), null, 2) },
  jsonl: { name: 'a.jsonl', write: (table) => lines(...objects(table).map((row) => JSON.stringify(row))) },
  xml: {
    name: 'a.xml',
    settings: () => ({ xml_options: { records_path: 'rows.row' } }),
    write: ([header, ...rows]) =>
      `<rows>${rows.map((row) => `<row>${row.map((cell, at) => tags([cell], header[at])).join('')}</row>`).join('\n')}</rows>`,
  },
  parquet: { name: 'a.parquet', write: parquetOf },
  debezium: {
    name: 'a.jsonl',
    settings: () => ({ file_pattern: '*.jsonl' }),
    write: (table, first = 1) => lines(...objects(table).map((row, at) => event('c', first + at, row))),
  },
};

async function parquetOf([header, ...rows], _first, file) {
  const values = rows.map((row) => `(${row.map((cell) => `'${cell}'`)})`);
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  await connection.run(`copy (from (values ${values}) as t (${header})) to '${file}' (format parquet)`);
  connection.closeSync();
  instance.closeSync();
  return fs.readFileSync(file);
}

/** Declares a feed of each format, whose document has the format's name. */
export function feedOfEachFormat(p, header, contract) {
  for (const [format, { settings }] of Object.entries(FORMATS))
    p.feed(format, { document_type: format, ...contract }, { format, ...settings?.(header) });
}

export async function deliverInEachFormat(p, table, prefix = '', first = 1) {
  for (const [format, { name, write }] of Object.entries(FORMATS))
    p.deliver(`${format}/${prefix}${name}`, await write(table, first, p.path('draft.parquet')));
}

/** The rows of each format's document, by format. */
export async function rowsOfEachFormat(p, columns) {
  const selects = Object.keys(FORMATS).map((format) => `select '${format}', ${columns} from silver.billing_${format}`);
  const rows = await p.rows(`${selects.join(' union all ')} order by all`);
  return Object.fromEntries(
    Object.keys(FORMATS).map((format) => [
      format,
      rows.filter((row) => row.startsWith(`${format}|`)).map((row) => row.slice(format.length + 1)),
    ]),
  );
}

export const inEachFormat = (rows) => Object.fromEntries(Object.keys(FORMATS).map((format) => [format, rows]));
