import type { CompiledProject } from '../../compile/compiled.js';
import { dryRun } from '../../runner/dry-run.js';
import type { RunOptions } from '../../runner/options.js';
import type { Flags } from '../definition.js';
import { print, printJson, printRaw } from '../output/print.js';
import { formatResult } from '../output/progress.js';

export async function reportDryRun(compiled: CompiledProject, options: RunOptions, flags: Flags): Promise<number> {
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
