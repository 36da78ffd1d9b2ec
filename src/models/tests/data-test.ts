import { meetsThreshold } from '../../compile/config.js';
import type { DataTestNode } from '../../compile/nodes.js';
import { resolveSql } from '../../compile/resolve.js';
import { plural } from '../../core/diagnostics.js';
import { relation, splitName, subquery } from '../../core/sql.js';
import type { NodeContext } from '../../nodes/context.js';
import type { Outcome } from '../../nodes/results.js';
import { locatingErrors } from '../../nodes/sql-errors.js';
import { FAILURES_SCHEMA } from '../../store/state/ops-tables.js';

const SHOWN_ROWS = 5;

function failuresTable(test: string): string {
  return `${FAILURES_SCHEMA}.${splitName(test)[1]}`;
}

/** A data test selects the rows that are wrong. */
export async function runDataTest(node: DataTestNode, { session, compiled }: NodeContext): Promise<Outcome> {
  const { severity, warn_if, error_if, limit, store_failures } = node.config;
  const sql = resolveSql(node.sql, node, compiled.graph);
  const stored = relation(failuresTable(node.name));
  return locatingErrors(node, sql, async (): Promise<Outcome> => {
    const failures = await session.count(`select count(*) from ${subquery(sql.text)}`);
    const isError = severity === 'error' && meetsThreshold(failures, error_if);
    const status = isError ? 'fail' : meetsThreshold(failures, warn_if) ? 'warn' : 'pass';
    const isStored = status !== 'pass' && store_failures && limit > 0;
    // Staged, so that the engine finds the rows and only they come here.
    const kept = isStored && (await session.stage(`from ${subquery(sql.text)} limit ${limit}`));
    await session.run(kept ? `create or replace table ${stored} as from ${kept}` : `drop table if exists ${stored}`);
    if (status === 'pass') return { status, failures };
    return {
      status,
      failures,
      message: `${plural(failures, 'failing row')} (${node.file})${isStored ? `, stored in ${stored}` : ''}`,
      sample: await session.text(`from ${isStored ? stored : subquery(sql.text)} limit ${SHOWN_ROWS}`),
    };
  });
}
