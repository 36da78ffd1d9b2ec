import fs from 'node:fs';
import path from 'node:path';
import { plural } from '../../../core/diagnostics.js';
import { subquery } from '../../../core/sql.js';
import type { OutputJob } from '../../../push/output.js';
import { writeCsv } from '../../../store/transfer.js';
import type { Changes } from './changes.js';
import { quote, type Transaction } from './client.js';
import { addPartitions } from './partitions.js';
import type { Table } from './table.js';
import { lossSql, textSql, valueSql } from './types.js';

export type Applied = Readonly<Record<'inserted' | 'updated' | 'deleted', number>>;

type Job = OutputJob<unknown>;

const STAGE = 'pg_temp._bluebill_stage';

/** Copies the rows to a temporary table as text, and makes sure that the target can hold each as it is. */
export async function stageRows(
  transaction: Transaction,
  table: Table,
  changes: Changes,
  job: Job,
): Promise<Statements> {
  const { session, columns } = job;
  const file = path.join(job.scratchDir(), 'rows.csv');
  try {
    const texts = columns.map((column, index) => textSql(column, `c${index}`));
    await writeCsv(session, `select action, ${texts.join(', ')} from ${subquery(changes.sql)} as changes`, file);
    await transaction.run(
      `create temporary table ${STAGE} (action text, ${columns.map((_, index) => `c${index} text`).join(', ')}) on commit drop`,
    );
    await transaction.copyIn(STAGE, file);
  } finally {
    fs.rmSync(path.dirname(file), { recursive: true, force: true });
  }
  await transaction.run(`analyze ${STAGE} (action)`);
  await refuseLoss(transaction, table, job);
  await addPartitions(transaction, table, changes.sql, job);
  return statementsFor(table, job);
}

async function refuseLoss(transaction: Transaction, table: Table, { columns, key, output }: Job): Promise<void> {
  const losses = columns.flatMap((column, index) => {
    const target = table.columns[index];
    const loss = target && lossSql(column, target, `c${index}`);
    return loss ? `when ${loss} then ${index}` : [];
  });
  if (losses.length === 0) return;
  const [row] = await transaction.rows<Record<string, string>>(`
    select * from (select *, case ${losses.join(' ')} end as lossy from ${STAGE}) as checked where lossy is not null limit 1`);
  if (!row) return;
  const { name, type } = table.columns[Number(row.lossy)] ?? {};
  const where = key.map((column) => `${column.name} = ${row[`c${columns.indexOf(column)}`]}`).join(', ');
  throw new Error(
    `${output.place}.${name} is ${type}, which would round or cut "${row[`c${row.lossy}`]?.slice(0, 80)}" (${where}); widen the column, or round in the model`,
  );
}

export interface Statements {
  readonly target: string;
  /** The staged rows in the target's types. */
  readonly staged: string;
  readonly keys: string;
  readonly sameKey: string;
  readonly differs: string;
  /** Absent when every column is in the key. */
  readonly update?: string;
  readonly insert: string;
}

function statementsFor(table: Table, job: Job): Statements {
  const pairs = table.columns.map((target, index) => {
    const column = job.columns[index] as Job['columns'][number];
    const source = `c${index}`;
    return {
      name: quote(target.name),
      source,
      value: valueSql(column, target, source),
      isKey: job.key.includes(column),
    };
  });
  const [keys, rest] = [pairs.filter(({ isKey }) => isKey), pairs.filter(({ isKey }) => !isKey)];
  const list = (some: typeof pairs, each: (pair: (typeof pairs)[number]) => string, glue = ', '): string =>
    some.map(each).join(glue);
  const staged = `(select action, ${list(pairs, ({ value, source }) => `${value} as ${source}`)} from ${STAGE})`;
  const sameKey = list(keys, ({ name, source }) => `old.${name} = new.${source}`, ' and ');
  return {
    target: table.sql,
    staged,
    keys: list(keys, ({ name }) => name),
    sameKey,
    // As text, because some types have no equality.
    differs: `row(${list(rest, ({ name }) => `old.${name}`)})::text <> row(${list(rest, ({ source }) => `new.${source}`)})::text`,
    // An update moves a row whose month changed, and keeps the columns that are the user's own.
    update:
      rest.length > 0
        ? `update ${table.sql} as old set ${list(rest, ({ name, source }) => `${name} = new.${source}`)} from ${staged} as new where ${sameKey}`
        : undefined,
    insert: `
      insert into ${table.sql} (${list(pairs, ({ name }) => name)}) overriding system value
      select ${list(pairs, ({ source }) => source)} from ${staged} as new
      where action = 'insert' and not exists (select from ${table.sql} as old where ${sameKey})`,
  };
}

/** Touches only the staged keys. Counts other than those of `changes` show that the table was not as recorded. */
export async function applyChanges(transaction: Transaction, sql: Statements, changes: Changes): Promise<Applied> {
  const run = async (expected: number, statement: string): Promise<number> =>
    expected > 0 ? transaction.run(statement) : 0;
  return {
    deleted: await run(
      changes.deletes,
      `delete from ${sql.target} as old using ${sql.staged} as new where ${sql.sameKey} and action = 'delete'`,
    ),
    updated: await run(changes.updates, `${sql.update} and action = 'update'`),
    inserted: await run(changes.inserts, sql.insert),
  };
}

/** Makes the table equal the staged rows, which are all of them. Rows that are right already are not written. */
export async function mirror(
  transaction: Transaction,
  sql: Statements,
  mayDelete: boolean,
  { output }: Job,
): Promise<Applied> {
  const { target, staged, sameKey, keys } = sql;
  const strays = await transaction.run(
    `delete from ${target} as old where not exists (select from ${staged} as new where ${sameKey})`,
  );
  if (strays > 0 && !mayDelete) {
    throw new Error(
      `${output.place} already has ${plural(strays, 'row')} that ${output.model} lacks, and a push would delete them; if they may go, run: bluebill run push --resend --select ${output.name}`,
    );
  }
  const doubled = await transaction.run(
    `delete from ${target} where (${keys}) in (select ${keys} from ${target} group by ${keys} having count(*) > 1)`,
  );
  return {
    deleted: strays + doubled,
    updated: sql.update ? await transaction.run(`${sql.update} and ${sql.differs}`) : 0,
    inserted: await transaction.run(sql.insert),
  };
}
