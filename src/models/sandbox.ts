import type { CompiledProject } from '../compile/compiled.js';
import { type CompiledSql, isBuilt, type Node, type TableNode } from '../compile/nodes.js';
import { resolveSql } from '../compile/resolve.js';
import type { Column, Session } from '../core/session.js';
import { emptySql, identifier, relation, splitName } from '../core/sql.js';
import { bronzeColumns } from '../feeds/compile/bronze.js';
import { locatingErrors } from '../nodes/sql-errors.js';
import { withSandbox } from '../store/open.js';
import { enforceColumns } from './contract.js';
import { materializationOf } from './materializations/registry.js';
import { seedSql } from './seeds/build.js';

/** A throwaway database in which every table has its columns and no rows, so that SQL can be bound without data. */
export class Sandbox {
  constructor(
    readonly session: Session,
    private readonly compiled: CompiledProject,
  ) {}

  static open<T>(
    compiled: CompiledProject,
    signal: AbortSignal | undefined,
    work: (sandbox: Sandbox) => Promise<T>,
  ): Promise<T> {
    const { project, functionsSql } = compiled;
    return withSandbox({ target: project.target, projectDir: project.dir, functionsSql, signal }, (session) =>
      work(new Sandbox(session, compiled)),
    );
  }

  /** Adds a node whose parents are here. Without `known` columns its SQL is bound to find them. Seeds keep their rows. */
  async add(node: TableNode, known?: readonly Column[]): Promise<readonly Column[]> {
    const { session, compiled } = this;
    const rows =
      node.kind === 'seed' ? await seedSql(node, compiled, session) : emptySql(known ?? (await this.#bind(node)));
    await session.run(
      `create schema if not exists ${identifier(splitName(node.name)[0])}; create table ${relation(node.name)} as ${rows}`,
    );
    if (!known && node.kind === 'model' && node.incrementalSql) await this.describe(node, node.incrementalSql);
    return known ?? session.describe(`from ${relation(node.name)}`);
  }

  /** Adds everything upstream of a node. */
  async addAncestors(name: string, known: (node: TableNode) => readonly Column[] | undefined): Promise<void> {
    const { graph } = this.compiled;
    const ancestors = graph.ancestors([name]);
    for (const node of graph.nodes) if (ancestors.has(node.name) && isBuilt(node)) await this.add(node, known(node));
  }

  describe(node: Node, compiledSql: CompiledSql): Promise<Column[]> {
    const sql = resolveSql(compiledSql, node, this.compiled.graph);
    return locatingErrors(node, sql, () => this.session.describe(sql.text));
  }

  async #bind(node: Exclude<TableNode, { kind: 'seed' }>): Promise<readonly Column[]> {
    if (node.kind === 'bronze') return bronzeColumns(node, []);
    if (node.kind === 'standard') {
      // What a transform makes depends on the columns of a delivery.
      if (!node.transform) await this.describe(node, node.sql);
      return node.columns;
    }
    const columns = await this.describe(node, node.sql);
    if (node.kind === 'silver') return columns;
    const promised = node.config.contract ? await enforceColumns(this.session, node, columns) : columns;
    return [...promised, ...(materializationOf(node).addedColumns ?? [])];
  }
}
