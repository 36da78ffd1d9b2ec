import { isDeepStrictEqual } from 'node:util';
import { plural } from '../../core/diagnostics.js';
import type { OpenIssue } from '../../nodes/results.js';
import type { Target } from '../../project/profiles.js';
import { cloneCommand, clonesOf } from '../../store/clone-record.js';
import { type Decision, type DecisionOf, inForce } from '../../store/decisions/decision.js';
import { finishedErasures } from '../../store/state/erasures.js';
import { readStateFile, writeStateFile } from '../../store/state/state-file.js';
import type { Store } from '../../store/store.js';

// How far the erasures have got, for `status`. The warehouse cannot say, since an erasure finishes after it is published.

const FILE = 'erasures.json';

export type Erasure = DecisionOf<'erase'>;

export interface Progress {
  readonly finished: readonly number[];
  /** Of the others: what was left when a run last came to its end. */
  readonly message?: string;
  /** What had been done when deleted bytes were last removed. */
  readonly purgedAt?: string;
}

export function readProgress(dataDir: string): Progress {
  return { finished: [], ...readStateFile<Progress>(dataDir, FILE) };
}

export function writeProgress(dataDir: string, progress: Progress): void {
  writeStateFile(dataDir, FILE, progress);
}

export function copyProgress(fromDir: string, toDir: string): void {
  const { finished } = readProgress(fromDir);
  if (finished.length > 0) writeProgress(toDir, { finished });
}

/** Goes by the state database, and brings the file level with it. */
export async function unfinishedErasures(
  { dataDir, stateDb }: Store,
  decisions: readonly Decision[],
): Promise<Erasure[]> {
  const erasures = inForce(decisions, 'erase');
  if (erasures.length === 0) return [];
  const finished = await finishedErasures(stateDb);
  if (!isDeepStrictEqual(finished, new Set(readProgress(dataDir).finished)))
    writeProgress(dataDir, { finished: [...finished] });
  return erasures.filter(({ id }) => !finished.has(id));
}

export function openErasures(target: Target, decisions: readonly Decision[]): OpenIssue[] {
  const erasures = inForce(decisions, 'erase').map(({ id }) => id);
  if (erasures.length === 0) return [];
  const issue = (ids: readonly number[], message: string): OpenIssue[] =>
    ids.length > 0 ? [{ kind: 'erasing', subject: decisionsNamed(ids), count: ids.length, message }] : [];
  const { finished, message = 'the erasure is not finished; run: bluebill run all' } = readProgress(target.dataDir);
  const done = new Set(finished);
  const inClones = clonesOf(target).flatMap(({ name, dataDir, record, origin }) => {
    const doneThere = new Set(readProgress(dataDir).finished.filter((id) => id <= origin.last_decision));
    return issue(
      erasures.filter((id) => done.has(id) && !doneThere.has(id)),
      `the clone ${dataDir} still has the erased values. Delete that folder, or run: ${cloneCommand(name, record)}`,
    );
  });
  return [
    ...issue(
      erasures.filter((id) => !done.has(id)),
      message,
    ),
    ...inClones,
  ];
}

export function decisionsNamed(ids: readonly number[]): string {
  if (ids.length === 1) return `decision ${ids[0]}`;
  return `${plural(ids.length, 'decision')} (${ids.slice(0, 5).join(', ')}${ids.length > 5 ? ', …' : ''})`;
}
