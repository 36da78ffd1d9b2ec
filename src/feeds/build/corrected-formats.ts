import type { FormattedColumn, StandardNode } from '../../compile/nodes.js';
import { SqlError } from '../../core/session.js';
import type { Read } from '../../store/state/outcomes.js';
import { type Corrections, emptied, NO_CORRECTIONS } from '../decided/corrections.js';
import { type Detected, detectFormats, type Look, stillPlain } from './detect-formats.js';
import type { StandardContext, StandardSteps } from './standard-steps.js';
import type { Decision, Examined } from './value-formats.js';

/** As `detectFormats`, for deliveries that may have corrected cells. What they show to later ones is as delivered. */
export async function detectWithCorrections(
  node: StandardNode,
  reads: readonly Read[],
  stepsWith: (corrections: Corrections) => StandardSteps,
  context: StandardContext,
): Promise<Detected> {
  const { decided, earlier } = context;
  const corrections = decided.correctionsOf(reads);
  const found = await detectFormats(node, reads, stepsWith(NO_CORRECTIONS), context).catch((error) => {
    // The value that a transform fails on may be the very one that is corrected.
    const mayBeMended = error instanceof SqlError && error.kind === 'data' && corrections.columns.length > 0;
    if (mayBeMended && reads.length === 1) return undefined;
    throw error;
  });
  if (!found) return detectFormats(node, reads, stepsWith(corrections), context);
  const { examined, look } = found;
  if (corrections.columns.length === 0 || !examined || !look) return found;

  const corrected = await look(stepsWith(corrections));
  const judged = [...found.judged];
  let rest: Promise<Look> | undefined;
  for (const [index, read] of reads.entries()) {
    if (decided.correctionsOf([read]).columns.length === 0) continue;
    const { id, ranked_by } = read.delivery;
    const before = ranked_by ? earlier.formatsBefore(id) : [];
    const decision = await formatsWithCorrections(id, node.formatted, before, {
      delivered: examined.decide(id, before),
      corrected: corrected.examined,
      async rest() {
        rest ??= look(stepsWith(emptied(corrections)), true);
        return (await rest).examined;
      },
    });
    judged[index] = { ...read, ...decision };
  }
  return { ...found, judged, plain: stillPlain(corrected.plain, judged) };
}

export interface Readings {
  /** What the file was found to use as it was delivered. */
  readonly delivered: Decision;
  readonly corrected: Examined;
  /** Without the corrected cells. */
  rest(): Promise<Examined>;
}

/**
 * A corrected value is read as a delivered one would be, but it never changes how the file's other values are read.
 * Otherwise 20.50 in one row would turn 1.200 in another from a thousand and two hundred into one.
 */
export async function formatsWithCorrections(
  id: number,
  columns: readonly FormattedColumn[],
  earlier: readonly string[],
  { delivered, corrected, rest }: Readings,
): Promise<Decision> {
  const decision = corrected.decide(id, earlier);
  if (!('formats' in delivered) || JSON.stringify(decision) === JSON.stringify(delivered)) return decision;
  const others = await rest();
  const free = columns.filter(({ name }) => !others.dependsOnFormat(id, name));
  const own = corrected.decide(id, earlier, free);
  return 'formats' in own ? { formats: { ...delivered.formats, ...own.formats } } : own;
}
