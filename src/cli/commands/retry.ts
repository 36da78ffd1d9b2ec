import { compileProject } from '../../runner/compile.js';
import { loadProject } from '../../runner/load.js';
import { readRunResults, unfinished } from '../../runner/run-results.js';
import type { Invocation } from '../definition.js';
import { print, printError, printJson } from '../output/print.js';
import { loadOptions } from '../project.js';
import { runAndReport } from '../report.js';

/** Repeats the last command, with its target and variables, for what it left undone. */
export async function run({ flags, signal }: Invocation<{ junit?: string }>): Promise<number> {
  const given = loadOptions(flags);
  const last = readRunResults(given.projectDir ?? '.', flags.state);
  const { command, target, vars, full_refresh: fullRefresh } = last.args;
  const compiled = compileProject(
    loadProject({ ...given, target: given.target ?? target, vars: { ...vars, ...given.vars } }),
  );
  const only = unfinished(compiled, last);
  const { name, defaultName } = compiled.project.target;
  if (given.target === undefined && name !== defaultName && (last.interrupted || only.length > 0))
    printError(`Retrying "${command}" on target ${name}, as the last run did, and not on the default target.`);
  // An interrupted run published nothing, so it is repeated whole. What it had finished is a no-op.
  if (last.interrupted) return runAndReport(compiled, { command, fullRefresh, signal, ...last.args.selection }, flags);
  if (only.length > 0) return runAndReport(compiled, { command, fullRefresh, signal, only }, flags);
  if (flags.json) printJson({ ok: true, results: [] });
  else print('The last run left nothing to retry.');
  return 0;
}
