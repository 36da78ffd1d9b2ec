import fs from 'node:fs';
import type { CompiledProject } from '../../compile/compiled.js';
import { previousState } from '../../compile/manifest.js';
import type { SourceNode } from '../../compile/nodes.js';
import { resolveSql } from '../../compile/resolve.js';
import { selectNodes } from '../../compile/selection/select.js';
import { messageOf } from '../../core/diagnostics.js';
import type { Session } from '../../core/session.js';
import { literal } from '../../core/sql.js';
import { Sandbox } from '../../models/sandbox.js';
import { Journal } from '../../nodes/journal.js';
import type { NodeResult, Outcome } from '../../nodes/results.js';
import type { RunOptions } from '../../runner/options.js';
import { readWarehouse } from '../../store/open.js';

/** Checks the age of each selected source that declares `freshness`. It only reads, so it never waits for a run. */
export async function checkFreshness(compiled: CompiledProject, options: RunOptions = {}): Promise<NodeResult[]> {
  const { graph, project } = compiled;
  const journal = new Journal(options.onEvent);
  for (const node of selectNodes(graph, options, previousState(project.dir, options.state))) {
    if (node.kind !== 'source' || !node.freshness) continue;
    const finish = journal.start(node.name, 'source');
    const measure = (session: Session): Promise<number | undefined> => newestTime(session, node, compiled);
    try {
      const newest = await (node.path
        ? Sandbox.open(compiled, options.signal, ({ session }) => measure(session))
        : readWarehouse(project.target, measure, options.signal));
      finish(outcomeOf(node, newest));
    } catch (error) {
      options.signal?.throwIfAborted();
      finish({ status: 'error', message: `${node.file}  ${messageOf(error)}` });
    }
  }
  return journal.results;
}

async function newestTime(session: Session, node: SourceNode, { graph }: CompiledProject): Promise<number | undefined> {
  const { loadedAt, filter = 'true' } = node.freshness ?? {};
  if (loadedAt === undefined) {
    const files = await session.rows<{ file: string }>(`select file from glob(${literal(node.path)})`);
    return files.map(({ file }) => fs.statSync(file).mtimeMs).sort((a, b) => b - a)[0];
  }
  const [row] = await session.rows<{ newest: number | null }>(
    `select epoch_ms(max(cast(${loadedAt} as timestamptz))) as newest from ${resolveSql(node.sql, node, graph).text} where ${filter}`,
  );
  return row?.newest ?? undefined;
}

function outcomeOf({ freshness }: SourceNode, newest: number | undefined): Outcome {
  const age = newest === undefined ? Infinity : Date.now() - newest;
  const status =
    age > (freshness?.errorAfterMs ?? Infinity)
      ? 'error'
      : age > (freshness?.warnAfterMs ?? Infinity)
        ? 'warn'
        : 'pass';
  return {
    status,
    message:
      newest === undefined
        ? 'it is empty'
        : `last loaded ${new Date(newest).toISOString()}, ${(age / 3_600_000).toFixed(1)} hours ago`,
  };
}
