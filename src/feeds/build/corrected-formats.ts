import type { FormattedColumn } from '../../compile/nodes.js';
import type { Decision, Examined } from './value-formats.js';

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
