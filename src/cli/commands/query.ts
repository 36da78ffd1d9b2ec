import path from 'node:path';
import { text } from 'node:stream/consumers';
import { expandShorthands } from '../../compile/query-shorthands.js';
import { Problems, plural } from '../../core/diagnostics.js';
import type { Session, TextTable } from '../../core/session.js';
import { loadTarget } from '../../runner/load.js';
import { queryWarehouse } from '../../store/open.js';
import { csvLine, jsonObject } from '../../store/rows.js';
import type { Invocation } from '../definition.js';
import { print, printError, printRaw, writeData } from '../output/print.js';
import { formatTable } from '../output/table.js';
import { compileFromFlags, loadOptions } from '../project.js';

const TABLE_ROWS = 1000;

type Format = 'table' | 'csv' | 'json';

export async function run({
  args: [given = ''],
  flags,
  signal,
}: Invocation<{ format: Format; asOf?: string }>): Promise<number> {
  const written = given === '-' ? await text(process.stdin) : given;
  // Without a template the models are not needed, so a broken one does not stand between a user and the data.
  const sql = /\{\{\s*[a-z#>]/.test(written)
    ? (await import('../../compile/ad-hoc.js')).compileQuery(compileFromFlags(flags), written)
    : written;
  const printRows = PRINTERS[flags.json ? 'json' : flags.format];
  const answer = (session: Session): Promise<void> => printRows(session.stream(expandShorthands(sql)));
  if (flags.asOf === undefined) {
    const projectDir = path.resolve(flags.projectDir ?? '.');
    const target = loadTarget(projectDir, loadOptions(flags), new Problems());
    await queryWarehouse({ target, projectDir, signal }, answer);
  } else {
    const { parseAsOf, queryAsOf } = await import('../../ops/clone/as-of.js');
    const warn = (message: string): void => printError(`warning: ${message}`);
    await queryAsOf(compileFromFlags(flags), sql, { asOf: parseAsOf(flags.asOf), signal, warn }, answer);
  }
  return 0;
}

const PRINTERS: Readonly<Record<Format, (batches: AsyncIterable<TextTable>) => Promise<void>>> = {
  async table(batches) {
    let shown: TextTable = { columns: [], rows: [] };
    let count = 0;
    for await (const { columns, rows } of batches) {
      shown = { columns, rows: [...shown.rows, ...rows.slice(0, TABLE_ROWS - shown.rows.length)] };
      count += rows.length;
    }
    printRaw(formatTable(shown, 200));
    print(
      count > TABLE_ROWS
        ? `(the first ${TABLE_ROWS} of ${plural(count, 'row')}; --format csv gives all)`
        : `(${plural(count, 'row')})`,
    );
  },
  async csv(batches) {
    let isFirst = true;
    for await (const { columns, rows } of batches) {
      const header = isFirst ? csvLine(columns.map(({ name }) => name)) : '';
      isFirst = false;
      if (!(await writeData(header + rows.map((row) => csvLine(row, columns)).join('')))) return;
    }
  },
  async json(batches) {
    let separator = '[';
    for await (const { columns, rows } of batches) {
      if (rows.length === 0) continue;
      if (!(await writeData(`${separator}\n${rows.map((row) => jsonObject(row, columns)).join(',\n')}`))) return;
      separator = ',';
    }
    printRaw(separator === '[' ? '[]' : '\n]');
  },
};
