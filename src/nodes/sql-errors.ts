import type { Node } from '../compile/nodes.js';
import type { ResolvedSql } from '../compile/resolve.js';
import { formatDiagnostic } from '../core/diagnostics.js';
import { SqlError } from '../core/session.js';
import { NodeFailure } from './results.js';

/** Runs work that embeds a node's SQL. An error in that SQL is reported at the node's own file and line. */
export async function locatingErrors<T>(
  node: Node,
  sql: ResolvedSql,
  work: () => Promise<T>,
  file = node.file,
): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof SqlError) || error.kind === 'system') throw error;
    const start = error.sql.indexOf(sql.text);
    const linesBefore = error.sql.slice(0, start).split('\n').length - 1 + sql.offset;
    const index = start >= 0 && error.line !== undefined ? error.line - 1 - linesBefore : undefined;
    // The parser notices an unfinished query only at the bracket that follows it.
    const line =
      index === undefined
        ? undefined
        : sql.sourceLines?.[Math.min(index, sql.text.split('\n').length - 1 - sql.offset)];
    throw new NodeFailure(formatDiagnostic({ at: { file, line }, message: error.message }));
  }
}
