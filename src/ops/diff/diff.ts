import type { CompiledProject } from '../../compile/compiled.js';
import { redact } from '../../core/secrets.js';
import { type Session, SqlError } from '../../core/session.js';
import { identifier, splitName } from '../../core/sql.js';
import type { CatalogueMemo } from '../../store/duckdb/catalogue.js';
import { ReleaseReader } from '../../store/duckdb/release.js';
import { withAdvice } from '../../store/faults.js';
import { withSandbox } from '../../store/open.js';
import { FAILURES_SCHEMA } from '../../store/state/ops-tables.js';
import { columnsIn } from '../catalogue/known-columns.js';
import { findLineageColumns } from './lineage.js';
import { findPersonalColumns, hasPersonalColumns, maskEarlierValues } from './personal.js';
import type { Diff, NotCompared, TableDiff } from './result.js';
import { type Both, both, isSame, Unreadable } from './sides.js';
import { diffTable } from './table.js';

export interface DiffOptions {
  /** Compare only these tables. Without it, all that either release has. */
  readonly selected?: Iterable<string>;
  readonly signal?: AbortSignal;
}

const LEFT_OUT = ['ops', FAILURES_SCHEMA];

/** Compares the published tables of two releases. Changes nothing, and takes no lock. */
export async function diffReleases(
  compiled: CompiledProject,
  before: CatalogueMemo,
  after: CatalogueMemo,
  { selected, signal }: DiffOptions = {},
): Promise<Diff> {
  const { project, functionsSql } = compiled;
  const releases = both((side) => new ReleaseReader({ before, after }[side], `_${side}`, functionsSql));
  const chosen = selected && new Set(Array.from(selected, (name) => name.toLowerCase()));
  const byName = new Map([...releases.before.names, ...releases.after.names].map((name) => [name.toLowerCase(), name]));
  const names = [...byName.values()]
    .filter((name) => !LEFT_OUT.includes(splitName(name)[0]) && (chosen?.has(name.toLowerCase()) ?? true))
    .sort();
  const suspects = names.filter((name) => !isSame(releases, name));
  // Each release defines the functions for itself, and only if one of its views is read.
  const sandbox = { target: project.target, projectDir: project.dir, functionsSql: 'select 1', signal };
  const { tables, not_compared } =
    suspects.length > 0
      ? await withSandbox(sandbox, (session) => diffTables(session, compiled, releases, suspects))
      : { tables: [], not_compared: [] };
  return { tables, not_compared, unchanged: names.length - tables.length - not_compared.length };
}

async function diffTables(
  session: Session,
  compiled: CompiledProject,
  releases: Both<ReleaseReader>,
  names: readonly string[],
): Promise<Omit<Diff, 'unchanged'>> {
  const { graph } = compiled;
  const known = new Map([
    ...(await columnsIn(session)),
    ...releases.before.knownColumns,
    ...releases.after.knownColumns,
  ]);
  const isLineage = await findLineageColumns(session, graph, names, known);
  const personalIn = await findPersonalColumns(session, compiled, known);
  const isPrivate = hasPersonalColumns(compiled);
  const tables: TableDiff[] = [];
  const not_compared: NotCompared[] = [];
  for (const name of names) {
    try {
      const table = await diffTable({ session, graph, releases, known, isLineage, personalIn }, name);
      if (table) tables.push(table);
    } catch (error) {
      not_compared.push({ name, error: explain(error, isPrivate) });
    }
    await dropStaged(session);
  }
  return { tables: isPrivate ? await maskEarlierValues(session, compiled, releases, tables) : tables, not_compared };
}

function explain(error: unknown, isPrivate: boolean): string {
  const cause = error instanceof Unreadable ? error.cause : error;
  if (!(cause instanceof SqlError)) throw error;
  // An error in the data quotes the value that caused it.
  const message =
    isPrivate && cause.kind === 'data' ? `${cause.message.split(':')[0]}; query it to see the value` : cause.message;
  const side =
    error instanceof Unreadable ? `reading it as it ${error.side === 'before' ? 'was' : 'is now'} fails: ` : '';
  return redact(side + withAdvice(message));
}

async function dropStaged(session: Session): Promise<void> {
  const staged = await session.rows<{ name: string }>('select table_name as name from duckdb_tables() where temporary');
  for (const { name } of staged) await session.run(`drop table ${identifier(name)}`);
}
