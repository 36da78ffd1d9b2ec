import type { Session } from '../../core/session.js';
import { identifier } from '../../core/sql.js';
import { namedRowsSql } from './compare.js';
import type { BlankJob } from './job.js';
import type { Staged } from './staged.js';
import { valuesIn } from './values.js';

export async function malformedRows(session: Session, { table }: Staged): Promise<Set<number>> {
  const numbers = new Set<number>();
  for await (const { rows } of session.stream(`select _source_row from ${table} where _malformed is not null`))
    for (const [row] of rows) numbers.add(Number(row));
  return numbers;
}

/** What the cells to empty hold. */
export async function namedTexts(session: Session, { table }: Staged, cells: BlankJob['cells']): Promise<string[]> {
  const texts: string[] = [];
  for (const [column, isNamed] of namedRowsSql(cells, table)) {
    for await (const { rows } of session.stream(`select distinct ${identifier(column)} from ${table} where ${isNamed}`))
      for (const [text] of rows) if (text) texts.push(text);
  }
  return texts.flatMap(valuesIn);
}
