import type { Command } from '../../runner/commands.js';
import type { RunOptions } from '../../runner/options.js';
import type { Invocation } from '../definition.js';
import { compileFromFlags } from '../project.js';
import { runAndReport } from '../report.js';

export interface RunFlags {
  readonly fullRefresh?: boolean;
  readonly publishUntested?: boolean;
  readonly dryRun?: boolean;
  readonly junit?: string;
}

/** `run models`, `run ingest`, `run all`, `build`, `test`, `seed` and `snapshot` differ only in what they plan. */
export async function run({ name, flags, signal }: Invocation<RunFlags>): Promise<number> {
  const compiled = compileFromFlags(flags);
  const { select, exclude, state, fullRefresh, publishUntested } = flags;
  const options: RunOptions = {
    command: name.replace('run ', '') as Command,
    select,
    exclude,
    state,
    fullRefresh,
    publishUntested,
    signal,
  };
  if (flags.dryRun) return (await import('./dry-run.js')).reportDryRun(compiled, options, flags);
  return runAndReport(compiled, options, flags);
}
