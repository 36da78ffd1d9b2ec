import type { CompiledProject } from '../../compile/compiled.js';
import { redact } from '../../core/secrets.js';
import { SqlError } from '../../core/session.js';
import { splitName } from '../../core/sql.js';
import type { CatalogueMemo } from '../../store/duckdb/catalogue.js';
import { ReleaseReader } from '../../store/duckdb/release.js';
import { withAdvice } from '../../store/faults.js';
import { withSandbox } from '../../store/open.js';
import { FAILURES_SCHEMA } from '../../store/state/ops-tables.js';
import type { Diff, TableDiff } from './result.js';
import { both, isSame, Unreadable } from './sides.js';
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
  const { graph, project, functionsSql } = compiled;
  const releases = both((side) => new ReleaseReader({ before, after }[side], `_${side}`, functionsSql));
  const chosen = selected && new Set(Array.from(selected, (name) => name.toLowerCase()));
  const byName = new Map([...releases.before.names, ...releases.after.names].map((name) => [name.toLowerCase(), name]));
  const names = [...byName.values()]
    .filter((name) => !LEFT_OUT.includes(splitName(name)[0]) && (chosen?.has(name.toLowerCase()) ?? true))
    .sort();
  const suspects = names.filter((name) => !isSame(releases, name));
  const tables: TableDiff[] = [];
  const failures: Diff['not_compared'][number][] = [];
  if (suspects.length > 0)
    await withSandbox(
      { target: project.target, projectDir: project.dir, functionsSql: 'select 1', signal },
      async (session) => {
        await session.run('set preserve_insertion_order = false');
        for (const name of suspects) {
          try {
            const table = await diffTable(session, releases, {
              name,
              node: graph.has(name) ? graph.get(name) : undefined,
            });
            if (table)
              tables.push({
                ...table,
                examples: project.feeds.some(({ columns }) => columns.some(({ mapping }) => mapping.personal))
                  ? []
                  : table.examples,
              });
          } catch (error) {
            if (!(error instanceof SqlError || error instanceof Unreadable)) throw error;
            failures.push({ name, error: redact(withAdvice(error.message)) });
          }
        }
      },
    );
  return { tables, not_compared: failures, unchanged: names.length - tables.length - failures.length };
}
