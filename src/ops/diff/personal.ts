import type { CompiledProject } from '../../compile/compiled.js';
import { isBuilt } from '../../compile/nodes.js';
import { escapeRegExp } from '../../core/regexp.js';
import { type Column, type Session, SqlError } from '../../core/session.js';
import { identifier, subquery } from '../../core/sql.js';
import { erasedColumns } from '../../feeds/compile/personal.js';
import { findColumn } from '../../nodes/column-diff.js';
import { findCarriers } from '../../runner/erase/carriers.js';
import { personalColumnsOf } from '../../runner/erase/columns.js';
import type { ReleaseReader } from '../../store/duckdb/release.js';
import { opsSql } from '../../store/state/ops-sql.js';
import type { KnownColumns } from '../catalogue/known-columns.js';
import { type Example, MASK, type TableDiff, type Values } from './result.js';
import { type Both, SIDES, type SideName } from './sides.js';

/** Gives the names of those of a table's columns that may hold a personal value, in lower case. */
export type PersonalIn = (table: string, columns: readonly Column[]) => Set<string>;

export function hasPersonalColumns({ project }: CompiledProject): boolean {
  return project.feeds.some((feed) => erasedColumns(feed).length > 0);
}

export async function findPersonalColumns(
  session: Session,
  compiled: CompiledProject,
  known: KnownColumns,
): Promise<PersonalIn> {
  const { feeds } = compiled.project;
  const documents = new Set(feeds.filter((feed) => erasedColumns(feed).length > 0).map(({ document }) => document));
  if (documents.size === 0) return () => new Set();
  // A column that is personal in one feed is so in the whole document.
  const carriers = await findCarriers(
    compiled.graph,
    feeds.filter(({ document }) => documents.has(document)),
    known,
    session,
  );
  return (table, columns) => {
    const isFollowed = carriers.roles.has(table) || !compiled.graph.has(table);
    const personal = isFollowed ? personalColumnsOf(table, columns, carriers) : [];
    return new Set(personal.filter(({ kind }) => kind !== 'stamp').map(({ name }) => name.toLowerCase()));
  };
}

type IsMasked = (side: SideName, column: string, value: string) => boolean;

export function masked(examples: readonly Example[], isMasked: IsMasked): Example[] {
  const hide = (values: Values, sides: readonly SideName[]): Values =>
    Object.fromEntries(
      Object.entries(values).map(([name, value]) => [
        name,
        value !== null && sides.some((side) => isMasked(side, name, value)) ? MASK : value,
      ]),
    );
  return examples.map((example) => ({
    ...example,
    key: hide(
      example.key,
      SIDES.filter((side) => example[side]),
    ),
    ...(example.before && { before: hide(example.before, ['before']) }),
    ...(example.after && { after: hide(example.after, ['after']) }),
  }));
}

/**
 * Lineage speaks only for rows that the project's present SQL made. Others may hold a personal value in any column,
 * as when an edit takes a name out of a model, so their examples are searched for the values themselves.
 */
export async function maskEarlierValues(
  session: Session,
  compiled: CompiledProject,
  releases: Both<ReleaseReader>,
  tables: readonly TableDiff[],
): Promise<TableDiff[]> {
  const { graph } = compiled;
  const isEarlier = (table: string, side: SideName): boolean =>
    [table, ...graph.ancestors([table])].some(
      (name) => isBuilt(graph.get(name)) && releases[side].get(name)?.checksum !== graph.get(name).checksum,
    );
  const suspects = tables.map(({ name, examples }) =>
    SIDES.filter((side) => examples.length > 0 && isEarlier(name, side)),
  );
  const cells = tables.flatMap(({ examples }, at) =>
    examples.flatMap((example) =>
      (suspects[at] ?? []).flatMap((side) =>
        example[side] ? Object.values({ ...example.key, ...example[side] }) : [],
      ),
    ),
  );
  const text = [...new Set(cells)].filter((cell) => cell !== null && cell !== MASK).join('\n');
  const found = text ? await personalValuesIn(session, compiled, releases, text).catch(unlessUnreadable) : [];
  if (!found) return tables.map((table, at) => (suspects[at]?.length ? { ...table, examples: [] } : table));
  if (found.length === 0) return [...tables];
  const pattern = new RegExp(`(?<![\\p{L}\\p{N}])(${found.map(escapeRegExp).join('|')})(?![\\p{L}\\p{N}])`, 'iu');
  return tables.map((table, at) => ({
    ...table,
    examples: masked(
      table.examples,
      (side, _column, value) => (suspects[at]?.includes(side) ?? false) && pattern.test(value),
    ),
  }));
}

function unlessUnreadable(error: unknown): undefined {
  if (!(error instanceof SqlError)) throw error;
  return undefined;
}

async function personalValuesIn(
  session: Session,
  { project }: CompiledProject,
  releases: Both<ReleaseReader>,
  text: string,
): Promise<string[]> {
  const found: string[] = [];
  for (const feed of project.feeds) {
    const name = `standard.${feed.name}`;
    const isShared = releases.before.get(name)?.version === releases.after.get(name)?.version;
    for (const side of SIDES.slice(isShared ? 1 : 0)) {
      if (erasedColumns(feed).length === 0 || !releases[side].get(name)) continue;
      const sql = await releases[side].bind(session, name);
      const present = await session.describe(sql);
      const columns = erasedColumns(feed).flatMap(({ standardName }) =>
        findColumn(present, standardName) ? identifier(standardName) : [],
      );
      if (columns.length === 0) continue;
      const rows = await session.rows<{ value: string }>(
        opsSql('diff/ops_personal_values', { rows: subquery(sql), columns, text }),
      );
      found.push(...rows.map(({ value }) => value));
    }
  }
  return found;
}
