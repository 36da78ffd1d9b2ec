import { isFailure } from '../../nodes/results.js';
import { checkFreshness } from '../../ops/health/freshness.js';
import type { Invocation } from '../definition.js';
import { print, printJson } from '../output/print.js';
import { tally } from '../output/summary.js';
import { compileFromFlags } from '../project.js';
import { withProgress } from '../report.js';

export async function run({ flags, signal }: Invocation): Promise<number> {
  const compiled = compileFromFlags(flags);
  const results = await withProgress(
    flags,
    () => true,
    (onEvent) => checkFreshness(compiled, { ...flags, signal, onEvent }),
  );
  const ok = !results.some(isFailure);
  if (flags.json) printJson({ ok, results });
  else print(results.length > 0 ? `\nFreshness: ${tally(results)}.` : 'No selected source declares freshness.');
  return ok ? 0 : 1;
}
