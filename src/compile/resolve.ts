import { identifier, relation, splitName } from '../core/sql.js';
import type { Decision } from '../store/decisions/decision.js';
import { type CompiledSql, isEphemeral, type Node, type NodeGraph } from './nodes.js';
import { changedTable, fillSlots, RECORDS, SELF } from './slots.js';

/** SQL that an engine can run. */
export interface ResolvedSql extends CompiledSql {
  /** Lines put in front of the node's own SQL. */
  readonly offset: number;
}

export type Substitutes = Readonly<Record<string, string>>;

/**
 * Fills the slots of a node's SQL. Sources become their readers, and ephemeral models become opening CTEs.
 * `substitutes` gives other from-items for some slots.
 */
export function resolveSql(
  sql: CompiledSql,
  node: Pick<Node, 'name'>,
  graph: NodeGraph,
  substitutes: Substitutes = {},
): ResolvedSql {
  const ctes = new Map<string, string>();

  function fill(name: string): string {
    const substitute = Object.hasOwn(substitutes, name) ? substitutes[name] : undefined;
    if (substitute !== undefined) return substitute;
    // To a model that starts from nothing, every row is new.
    const changed = changedTable(name);
    if (changed !== undefined) return `(select *, 1 as _sign from ${fill(changed)})`;
    if (name === SELF) return relation(node.name);
    if (!graph.has(name)) return name.includes('.') ? relation(name) : name;
    const input = graph.get(name);
    if (input.kind === 'source') return fillSlots(input.sql.text, fill);
    if (!isEphemeral(input)) return relation(name);
    const cte = identifier(`_${splitName(name).join('_')}`);
    if (!ctes.has(cte)) ctes.set(cte, fillSlots(input.sql.text, fill));
    return cte;
  }

  const text = fillSlots(sql.text, fill);
  if (ctes.size === 0) return { ...sql, text, offset: 0 };
  const opening = `with ${[...ctes].map(([cte, body]) => `${cte} as (\n${body}\n)`).join(',\n\n')}\n\nselect * from (\n`;
  return { ...sql, text: `${opening}${text}\n)`, offset: opening.split('\n').length - 1 };
}

/** A node's SQL as an analyst can paste it into a shell on the warehouse. */
export function pasteableSql(node: Node, graph: NodeGraph, decisions: readonly Decision[] = []): string | undefined {
  if (!('sql' in node) || node.kind === 'source' || node.kind === 'unit_test') return undefined;

  const substitutes: Substitutes = node.kind === 'bronze' ? { [RECORDS]: node.rawRecordsSql() } : {};
  return resolveSql(
    node.kind === 'standard' ? { text: node.decidedSql(decisions) } : node.sql,
    node,
    graph,
    substitutes,
  ).text;
}
