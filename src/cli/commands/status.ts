import { projectStatus } from '../../ops/health/status.js';
import type { Invocation } from '../definition.js';
import { printJson } from '../output/print.js';
import { printStatus } from '../output/status.js';
import { compileFromFlags } from '../project.js';

export async function run({ flags, signal }: Invocation<{ failOn: 'warning' | 'critical' }>): Promise<number> {
  const report = await projectStatus(compileFromFlags(flags), signal);
  const ok = report.health !== 'critical' && report.health !== flags.failOn;
  if (flags.json) printJson({ ok, ...report });
  else printStatus(report);
  return ok ? 0 : 1;
}
