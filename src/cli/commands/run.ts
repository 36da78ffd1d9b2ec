import type { CompiledProject } from '../../compile/compiled.js';
import type { Command } from '../../runner/commands.js';
import { compileProject } from '../../runner/compile.js';
import { loadProject } from '../../runner/load.js';
import type { RunOptions } from '../../runner/options.js';
import { readRunResults, unfinished } from '../../runner/run-results.js';
import type { Flags, Invocation } from '../definition.js';
import { pointHintsAt } from '../output/hints.js';
import { print, printError, printJson, printRaw } from '../output/print.js';
import { formatResult } from '../output/results.js';
import { compileFromFlags, loadOptions } from '../project.js';
import { runAndReport } from '../report.js';

interface RunFlags {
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
  if (flags.dryRun) return reportDryRun(compiled, options, flags);
  return runAndReport(compiled, options, flags);
}

/** Repeats the last command, with its target and variables, for what it left undone. */
export async function retry({ flags, signal }: Invocation<{ junit?: string }>): Promise<number> {
  const given = loadOptions(flags);
  const last = readRunResults(given.projectDir ?? '.', flags.state);
  const { command, target, vars, full_refresh: fullRefresh } = last.args;
  const compiled = compileProject(
    loadProject({ ...given, target: given.target ?? target, vars: { ...vars, ...given.vars } }),
  );
  const only = unfinished(compiled, last);
  const { name, defaultName } = compiled.project.target;
  if (name !== defaultName) pointHintsAt({ ...flags, target: name });
  if (given.target === undefined && name !== defaultName && (last.interrupted || only.length > 0))
    printError(`Retrying "${command}" on target ${name}, as the last run did, and not on the default target.`);
  // An interrupted run published nothing, so it is repeated whole. What it had finished is a no-op.
  if (last.interrupted) return runAndReport(compiled, { command, fullRefresh, signal, ...last.args.selection }, flags);
  if (only.length > 0) return runAndReport(compiled, { command, fullRefresh, signal, only }, flags);
  if (flags.json) printJson({ ok: true, results: [] });
  else print('The last run left nothing to retry.');
  return 0;
}

export async function repair({ flags, signal }: Invocation): Promise<number> {
  return runAndReport(compileFromFlags(flags), { command: 'build', repair: true, signal }, flags);
}

async function reportDryRun(compiled: CompiledProject, options: RunOptions, flags: Flags): Promise<number> {
  const { dryRun } = await import('../../runner/dry-run.js');
  const report = await dryRun(compiled, options);
  const count = (status: string): number => report.results.filter((result) => result.status === status).length;
  if (flags.json) printJson(report);
  else {
    for (const result of report.results.filter(({ status }) => status !== 'no-op')) {
      printRaw(
        result.status === 'success'
          ? formatResult({ ...result, message: `because ${result.message}` }, 'to run')
          : formatResult(result),
      );
    }
    print(
      `\nDry run, so nothing changed: ${count('success')} to run, ${count('no-op')} up to date, ${count('error')} in error.`,
    );
  }
  return report.ok ? 0 : 1;
}
