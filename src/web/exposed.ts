import type { CompiledProject } from '../compile/compiled.js';
import { type Chart, columnsRead, type Endpoint } from '../compile/exposures.js';
import { sameName } from '../compile/lineage/relation.js';
import { ConfigError, type Diagnostic } from '../core/diagnostics.js';
import type { Column, Session } from '../core/session.js';
import { literal, relation } from '../core/sql.js';
import { didYouMean } from '../core/suggest.js';
import type { KnownColumns } from '../ops/catalogue/known-columns.js';
import { isNumeric } from '../store/rows.js';
import { HttpError } from './route.js';

// A model's columns are known only once it is built, so the columns that YAML names are checked here.

export function columnNamed(columns: readonly Column[], name: string): Column | undefined {
  return columns.find((column) => sameName(column.name, name));
}

function problemsOf(reader: Chart | Endpoint, columns: readonly Column[]): Diagnostic[] {
  const names = columns.map(({ name }) => name);
  const measures = 'y' in reader && reader.agg !== 'count' ? reader.y.map(({ name }) => name) : [];
  return columnsRead(reader).flatMap(({ name, at }) => {
    const column = columnNamed(columns, name);
    if (!column) return { at, message: `${reader.model} has no column "${name}"${didYouMean(name, names)}` };
    const isWrong = measures.includes(name) && !isNumeric(column);
    return isWrong ? { at, message: `"${name}" is ${column.type}; y needs a number, or agg: count` } : [];
  });
}

export function exposureProblems({ exposures }: CompiledProject, published: KnownColumns): Diagnostic[] {
  return exposures
    .flatMap(({ charts, endpoints }) => [...charts, ...endpoints])
    .flatMap((reader) => {
      const columns = published.get(reader.model);
      return columns ? problemsOf(reader, columns) : [];
    });
}

/** The published columns of a chart's or endpoint's model. Throws if it lacks one that the YAML names. */
export async function checkedColumns(session: Session, reader: Chart | Endpoint): Promise<Column[]> {
  if (!(await session.count(`select count(*) from ops.catalogue where name = ${literal(reader.model)}`)))
    throw new HttpError(
      503,
      `${reader.model} is not published; build it with: bluebill build --select +${reader.model}`,
    );
  const columns = await session.describe(`from ${relation(reader.model)}`);
  const problems = problemsOf(reader, columns);
  if (problems.length > 0) throw new ConfigError(problems);
  return columns;
}
