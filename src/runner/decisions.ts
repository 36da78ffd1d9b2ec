import path from 'node:path';
import { plural } from '../core/diagnostics.js';
import { moveInto } from '../core/durable.js';
import { followRenamedFeeds, orphanWarnings } from '../feeds/decided/renamed.js';
import type { Project } from '../project/load.js';
import type { Decision } from '../store/decisions/decision.js';
import { type LogFile, logPath, lostLogFiles, readLogFiles, rewriteLogFile } from '../store/decisions/log.js';
import { DECISIONS_FOLDER, UNRECORDED_FOLDER } from '../store/layout.js';
import { type Copied, copiedDecisions, copyOfLogFile, saveCopies, targetOf } from '../store/state/decisions.js';
import type { Store } from '../store/store.js';

export interface TakenDecisions {
  /** All of the log, oldest first, each with the delivery that it applies to now. */
  readonly decisions: readonly Decision[];
  readonly warnings: readonly string[];
}

/** Copies the log of decisions into the state database, where SQL can read it. What is decided later waits for the next run. */
export async function takeInDecisions(store: Store, project: Project, acceptsLoss = false): Promise<TakenDecisions> {
  const { dataDir, stateDb } = store;
  const copied = await copiedDecisions(stateDb);
  const warnings = await restoreLog(store, copied);
  const files = readLogFiles(dataDir);
  warnings.push(...checkLog(dataDir, files, { after: copied.at(-1)?.decision_id ?? 0, acceptsLoss }));

  const recorded = files.flatMap(({ first, decisions = [] }) => decisions.map((one) => ({ logFile: first, one })));
  const decisions = await followRenamedFeeds(
    stateDb,
    project,
    recorded.map(({ one }) => one),
  );
  const known = new Map(copied.map((copy) => [copy.decision_id, copy]));
  const isCopied = (applied: Decision): boolean => {
    const [copy, { delivery_id, document }] = [known.get(applied.id), targetOf(applied)];
    return copy?.delivery_id === delivery_id && copy.document === document;
  };
  const copies = recorded.map(({ logFile, one }, index) => ({
    logFile,
    recorded: one,
    applied: decisions[index] ?? one,
  }));
  await saveCopies(
    stateDb,
    copies.filter(({ applied }) => !isCopied(applied)),
  );
  return { decisions, warnings: [...warnings, ...orphanWarnings(project, decisions)] };
}

/** Writes the files that raw has lost, or that are damaged, again from the state database's copy. Gives warnings. */
async function restoreLog({ dataDir, stateDb }: Store, copied: readonly Copied[]): Promise<string[]> {
  const lost = lostLogFiles(
    dataDir,
    copied.map(({ log_file }) => log_file),
  );
  for (const first of lost) await rewriteLogFile(dataDir, await copyOfLogFile(stateDb, first));
  return lost.map((first) => `${logPath(first)} was missing or damaged, and is written again from the state database`);
}

/** Ids have no gaps, so one that is not there is lost. Going on would bring back what it had taken out. */
function checkLog(
  dataDir: string,
  files: readonly LogFile[],
  { after, acceptsLoss }: { after: number; acceptsLoss: boolean },
): string[] {
  const fresh = files.filter(({ first }) => first > after);
  const ids = fresh.flatMap(({ decisions = [] }) => decisions.map(({ id }) => id));
  const lost = Math.max(after, ids.at(-1) ?? 0, fresh.at(-1)?.first ?? 0) - after - ids.length;
  if (lost === 0) return [];
  const first = after + 1 + [...ids, 0].findIndex((id, index) => id !== after + 1 + index);
  const loss = `raw lacks ${plural(lost, 'decision')} (${lost > 1 ? 'the first is' : 'it is'} number ${first})`;
  if (!acceptsLoss) {
    throw new Error(
      `${loss}, so nothing was built. Restore ${path.join(dataDir, DECISIONS_FOLDER)} from a backup. To go on without, run: bluebill repair`,
    );
  }
  for (const file of fresh.filter(({ decisions }) => !decisions))
    moveInto(path.join(dataDir, file.path), path.join(dataDir, UNRECORDED_FOLDER, file.path));
  return [`${loss}; the store goes on without`];
}
