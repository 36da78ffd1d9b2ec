import { isFailure } from '../../nodes/results.js';
import { checkFreshness } from '../../ops/health/freshness.js';
import type { Invocation } from '../definition.js';
import { print, printJson } from '../output/print.js';
import { Progress } from '../output/progress.js';
import { tally } from '../output/results.js';
import { compileFromFlags } from '../project.js';

export async function run({ flags, signal }: Invocation): Promise<number> {
  const compiled = compileFromFlags(flags);
  const progress = flags.json ? undefined : new Progress({ isListed: () => true, always: true });
  const results = await checkFreshness(compiled, {
    ...flags,
    signal,
    onEvent: (event) => progress?.onEvent(event),
  }).finally(() => progress?.stop());
  const ok = !results.some(isFailure);
  if (flags.json) printJson({ ok, results });
  else print(results.length > 0 ? `\nFreshness: ${tally(results)}.` : 'No selected source declares freshness.');
  return ok ? 0 : 1;
}
