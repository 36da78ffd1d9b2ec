import type { CompiledProject } from '../../compile/compiled.js';
import type { Finding } from '../../store/state/alerts.js';
import { readStateFile, writeStateFile } from '../../store/state/state-file.js';

// A reconciliation that could not run has no result to record, so its error is kept here until that day is compared.

const FILE = 'unreconciled.json';
type Failure = Readonly<Record<'name' | 'date' | 'error', string>>;

/** Without an error, the day has now been compared. */
export function recordAttempt(dataDir: string, name: string, date: string, error?: string): void {
  const before = readStateFile<Failure[]>(dataDir, FILE) ?? [];
  const others = before.filter((failure) => failure.name !== name || failure.date !== date);
  if (error !== undefined) writeStateFile(dataDir, FILE, [...others, { name, date, error }]);
  else if (others.length < before.length) writeStateFile(dataDir, FILE, others);
}

export function failedReconciliations({ project, reconciliations }: CompiledProject): Finding[] {
  return (readStateFile<Failure[]>(project.target.dataDir, FILE) ?? [])
    .filter(({ name }) => reconciliations.some((other) => other.name === name && other.isActive))
    .map(({ name, date, error }) => ({
      subject: `${name}/${date}`,
      message: `it could not be checked: ${error}. Try again with: bluebill reconcile ${name} --date ${date}`,
    }));
}
