import type { CompiledProject } from '../compile/compiled.js';
import { isBuilt, type ModelNode, type Node, type NodeGraph, type StandardNode } from '../compile/nodes.js';
import { wordsIn } from '../compile/sql-text.js';
import { messageOf } from '../core/diagnostics.js';
import type { Column } from '../core/session.js';
import { Sandbox } from '../models/sandbox.js';
import { diffColumns, findColumn, widens } from '../nodes/column-diff.js';
import { type Outcome, rebuildCommand } from '../nodes/results.js';
import { parseColumnType } from '../project/column-type.js';
import type { NodeRecord } from '../store/state/nodes.js';

export interface ReviewFacts {
  readonly compiled: CompiledProject;
  readonly records: ReadonlyMap<string, NodeRecord>;
  readonly fullRefresh: boolean;
  readonly signal?: AbortSignal;
}

export interface ContractReview {
  /** The layers of feeds that must stay as they are, with what to report for each. */
  readonly stopped: ReadonlyMap<string, Outcome>;
  /** By node: a breaking change that goes ahead. */
  readonly warnings: ReadonlyMap<string, string>;
}

/** A node's columns under the new contracts, or why its SQL no longer binds. */
type Binding = readonly Column[] | string;

/**
 * Compares each planned feed with what it was last built as. A breaking change stops its feed when it would harm a
 * model, and is a warning otherwise.
 */
export async function reviewContracts(plan: readonly Node[], facts: ReviewFacts): Promise<ContractReview> {
  const { graph } = facts.compiled;
  const review = { stopped: new Map<string, Outcome>(), warnings: new Map<string, string>() };
  const changed = plan.flatMap((node) => {
    const record = facts.records.get(node.name);
    if (node.kind !== 'standard' || record?.storage !== 'files' || record.checksum === node.checksum) return [];
    const changes = breakingChanges(node, record.columns ?? []);
    return changes.length > 0 ? [{ node, changes }] : [];
  });
  if (changed.length === 0) return review;

  const names = changed.map(({ node }) => node.name);
  const bindings = await bindDownstream(names, facts);
  for (const { node, changes } of changed) {
    const models = modelsBelow([node.name], graph);
    const harmed = new Map(
      models.flatMap((model) => {
        const harm = harmTo(model, bindings.get(model.name), node, changes, facts);
        return harm ? [[model.name, harm] as const] : [];
      }),
    );
    const headline = `${node.file} has a breaking change: ${changes.map(describeChange).join(', and ')}.`;
    const others = (harmed.size > 0 ? modelsBelow([...harmed.keys()], graph) : models)
      .map(({ name }) => name)
      .filter((name) => !harmed.has(name));
    const lines = [
      headline,
      ...Array.from(harmed, ([name, harm]) => `  ${name}: ${harm}`),
      ...(others.length > 0 ? [`  downstream: ${others.join(', ')}`] : []),
    ];
    if (harmed.size === 0 || facts.fullRefresh) {
      review.warnings.set(node.name, lines.join('\n'));
      continue;
    }
    const remedy = `The feed keeps the rows it had. Mend the contract or those models, or accept it with: ${rebuildCommand(node.name)}`;
    review.stopped.set(node.name, { status: 'error', message: [...lines, remedy].join('\n') });
    if (plan.some(({ name }) => name === node.bronze)) {
      review.stopped.set(node.bronze, { status: 'skipped', message: `${node.name} failed` });
    }
  }
  return review;
}

export function withReviewWarning(name: string, outcome: Outcome, { warnings }: ContractReview): Outcome {
  const warning = warnings.get(name);
  return warning ? { ...outcome, warnings: [warning, ...(outcome.warnings ?? [])] } : outcome;
}

function modelsBelow(names: readonly string[], graph: NodeGraph): ModelNode[] {
  const below = graph.descendants(names);
  return graph.nodes.filter((node): node is ModelNode => node.kind === 'model' && below.has(node.name));
}

/** What lies below a node that does not bind is left out. */
function bindDownstream(names: readonly string[], facts: ReviewFacts): Promise<Map<string, Binding>> {
  const { compiled, records, signal } = facts;
  const { graph } = compiled;
  const affected = graph.descendants(names);
  const models = modelsBelow(names, graph).map(({ name }) => name);
  const needed = new Set([...models, ...graph.ancestors(models)]);
  return Sandbox.open(compiled, signal, async (sandbox) => {
    const bindings = new Map<string, Binding>();
    const unbound = new Set<string>();
    for (const node of graph.nodes.filter(({ name }) => needed.has(name))) {
      if (node.dependsOn.some((name) => unbound.has(name))) unbound.add(node.name);
      if (unbound.has(node.name) || !isBuilt(node)) continue;
      const record = records.get(node.name);
      const isAsBuilt = record?.checksum === node.checksum && !affected.has(node.name);
      const known = node.kind === 'standard' ? node.columns : isAsBuilt ? record.columns : undefined;
      const binding = await sandbox.add(node, known).catch((error) => messageOf(error).split('\n', 1).join());
      signal?.throwIfAborted();
      bindings.set(node.name, binding);
      if (typeof binding === 'string') unbound.add(node.name);
    }
    return bindings;
  });
}

function harmTo(
  model: ModelNode,
  binding: Binding | undefined,
  { feed }: StandardNode,
  changes: readonly BreakingChange[],
  { compiled, records }: ReviewFacts,
): string | undefined {
  if (typeof binding === 'string') return binding;
  const record = records.get(model.name);
  // A model that was edited along with the contract, and binds, is taken to be ready for the change.
  if (record && record.checksum !== model.checksum) return undefined;
  if (!record && isBuilt(model)) return undefined;
  const words = new Set(wordsIn(`${model.sql.text}\n${model.incrementalSql?.text ?? ''}`.toLowerCase()));
  const siblings = compiled.project.feeds.filter(({ document }) => document === feed.document);
  for (const { column, to } of changes) {
    // In the line table, a column goes without the prefix that told it from the header's.
    const name = [column, column.replace(/^line_/, '')].find((form) => words.has(form));
    const isStored = record?.accumulates && findColumn(record.columns ?? [], column);
    const staysInSilver = siblings.some(({ columns }) => columns.some(({ standardName }) => standardName === column));
    if (to && name) return `reads "${name}" as the type that it was`;
    if (staysInSilver && !to && name) return `reads "${name}", which would be NULL in this feed's rows`;
    if (isStored && (to || staysInSilver || (binding && !findColumn(binding, column)))) {
      return `has stored "${column}", and its new rows would not match`;
    }
  }
  return undefined;
}

/** A column that a feed no longer gives, or gives in a type that may not hold its values. */
interface BreakingChange {
  readonly column: string;
  readonly from: string;
  /** Absent when the column is removed. */
  readonly to?: string;
}

export function breakingChanges(node: StandardNode, before: readonly Column[]): BreakingChange[] {
  const { removed, retyped } = diffColumns(before, node.columns);
  return [
    ...removed.map(({ name, type }) => ({ column: name, from: type })),
    ...retyped
      .filter(({ from, to }) => !isHarmless(from, to))
      .map(({ name, from, to }) => ({ column: name, from, to })),
  ];
}

function describeChange({ column, from, to }: BreakingChange): string {
  const written = (type: string): string => type.replace('varchar', 'string');
  return to ? `"${column}" changes from ${written(from)} to ${written(to)}` : `"${column}" is removed`;
}

/** More decimals at the same precision is how a contract is mended. A value too large for that is quarantined. */
function isHarmless(from: string, to: string): boolean {
  if (widens(from.toUpperCase(), to.toUpperCase())) return true;
  const [before, after] = [parseColumnType(from), parseColumnType(to)];
  if (before?.scale === undefined || after?.kind !== 'decimal' || (after.scale ?? 0) < before.scale) return false;
  return precisionOf(to) >= precisionOf(from);
}

// A bigint counts as 18 digits, which is as many as it can always hold.
function precisionOf(type: string): number {
  return Number(/\((\d+),/.exec(type)?.[1] ?? (type === 'integer' ? 9 : 18));
}
