import type { CompiledProject } from '../../compile/compiled.js';
import { plural } from '../../core/diagnostics.js';
import { rebuildCommand } from '../../nodes/results.js';
import { type Cells, type Draft, isAboutRow } from '../../store/decisions/decision.js';

const MOST_LISTED = 20;

export function firstFew(lines: readonly string[], noun: string): string[] {
  const more = lines.length - MOST_LISTED;
  return [...lines.slice(0, MOST_LISTED), ...(more > 0 ? [`and ${plural(more, `more ${noun}`)}`] : [])];
}

/** An incremental model sees new rows only, unless it follows changes. */
export function staleModelWarnings({ graph }: CompiledProject, tables: readonly string[]): string[] {
  const below = graph.descendants([...new Set(tables)].filter((name) => graph.has(name)));
  return graph.nodes
    .filter((node) => node.kind === 'model' && node.config.materialized === 'incremental' && node.follows.length === 0)
    .filter(({ name }) => below.has(name))
    .map(
      ({ name }) =>
        `${name} is incremental, and may keep rows as they were. To rebuild it, run: ${rebuildCommand(name)}`,
    );
}

export function cellsText(cells: Cells): string {
  return Object.entries(cells)
    .map(([column, value]) => `${column} = ${JSON.stringify(value)}`)
    .join(', ');
}

/** In the past tense, without who or why. */
export function describeDecision(decision: Draft): string {
  switch (decision.kind) {
    case 'retract':
      return `retracted ${decision.file}`;
    case 'correct':
      return `corrected row ${decision.source_row} of ${decision.file}: ${cellsText(decision.detail.set)}`;
    case 'dismiss':
      return `dismissed ${isAboutRow(decision) ? `row ${decision.source_row} of ` : ''}${decision.file}`;
    case 'close':
      return `closed the books${decision.detail.entity ? ` of ${decision.detail.entity}` : ''} through ${decision.detail.through}`;
    case 'pin':
      return `pinned "${decision.detail.name}" to ${decision.detail.key}`;
    case 'forbid':
      return `forbade "${decision.detail.name}" to match ${decision.detail.key ?? 'anything'}`;
    case 'erase':
      return `erased the personal values of ${decision.detail.document} ${Object.values(decision.detail.key).join(' ')}`;
    case 'approve':
      return `approved plan ${decision.detail.plan_id}`;
    case 'undo':
      return `undid decision ${decision.detail.decision_id}`;
  }
}
