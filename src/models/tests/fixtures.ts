import type { FixtureRows } from '../../compile/nodes.js';
import type { Column, Session } from '../../core/session.js';
import { emptySql, identifier, identifiers, subquery } from '../../core/sql.js';
import { didYouMean } from '../../core/suggest.js';
import { readingSchema } from '../../formats/registry.js';
import { findColumn } from '../../nodes/column-diff.js';
import { NodeFailure, type Outcome } from '../../nodes/results.js';
import { tuple } from '../../store/state/insert.js';
import { stageCsv, type TextRows } from '../csv-text.js';
import { scaleOf } from '../seeds/types.js';

const SHOWN_DIFFERENCES = 20;

/** A fixture's rows in the types of the table that they stand for. It has only the columns that it names. */
export async function typedFixture(
  session: Session,
  fixture: FixtureRows,
  table: string,
  columns: readonly Column[],
): Promise<TextRows> {
  const text = await stageFixture(session, fixture, table);
  if (text.columns.length === 0)
    return { table: subquery(emptySql(columns)), columns: columns.map(({ name }) => name) };
  const casts: string[] = [];
  for (const name of text.columns) {
    const type = findColumn(columns, name)?.type;
    if (!type)
      throw new NodeFailure(
        `${table} has no column "${name}"${didYouMean(
          name,
          columns.map((column) => column.name),
        )}`,
      );
    const [column, scale] = [identifier(name), scaleOf(type)];
    // A cast would round 1.005 to 1.01, and the test would pass on a value that nobody wrote.
    const isRounded = scale === undefined ? 'false' : `parse.number(cast(${column} as varchar), '.', ${scale}) is null`;
    const misfit = await session.text(
      `select ${column} from ${text.table} where ${column} is not null and (try_cast(${column} as ${type}) is null or ${isRounded}) limit 1`,
    );
    if (misfit.rows.length > 0)
      throw new NodeFailure(`"${misfit.rows[0]?.[0]}" does not fit ${table}.${name}, which is ${type}`);
    casts.push(`cast(${column} as ${type}) as ${column}`);
  }
  return { table: `(select ${casts.join(', ')} from ${text.table})`, columns: text.columns };
}

async function stageFixture(session: Session, fixture: FixtureRows, name: string): Promise<TextRows> {
  if ('csv' in fixture)
    return stageCsv(session, {
      content: { text: fixture.csv },
      name,
      settings: readingSchema.parse({ csv_options: { totals_row: 'none' } }),
      required: [],
    });
  if ('sql' in fixture)
    return {
      table: subquery(fixture.sql),
      columns: (await session.describe(fixture.sql)).map((column) => column.name),
    };
  const columns = [...new Set(fixture.rows.flatMap(Object.keys))];
  const values = fixture.rows.map((row) => tuple(columns.map((column) => row[column])));
  return { table: `(from (values ${values.join(', ')}) as fixture (${identifiers(columns)}))`, columns };
}

/** Compares the columns that the fixture names. Order does not count, but repeats do. */
export async function compareRows(
  session: Session,
  actualSql: string,
  fixture: FixtureRows,
  table: string,
): Promise<Outcome> {
  const actual = await session.stage(actualSql);
  const expected = await typedFixture(session, fixture, table, await session.describe(`from ${actual}`));
  const columns = identifiers(expected.columns);
  const only = (here: string, there: string): string =>
    `(select ${columns} from ${here} except all select ${columns} from ${there})`;
  const differences = `
    select '- expected' as "(diff)", * from ${only(expected.table, actual)}
    union all select '+ actual', * from ${only(actual, expected.table)}`;
  const failures = await session.count(`select count(*) from (${differences})`);
  if (failures === 0) return { status: 'pass', failures };
  const first = identifier(expected.columns[0] ?? '');
  const sample = await session.text(
    `from (${differences}) order by ${first}, "(diff)" desc, ${columns} limit ${SHOWN_DIFFERENCES}`,
  );
  return { status: 'fail', failures, message: `${table} differs from the expected rows`, sample };
}
