import { planProject } from '../../ops/plan/plan.js';
import type { Invocation } from '../definition.js';
import { printBlocks, type ReportFormat } from '../output/blocks.js';
import { planBlocks } from '../output/plan.js';
import { printJson } from '../output/print.js';
import { compileFromFlags } from '../project.js';

export async function run({
  flags,
  signal,
}: Invocation<{ fullRefresh?: boolean; format: ReportFormat }>): Promise<number> {
  const { select, exclude, state, fullRefresh } = flags;
  const plan = await planProject(compileFromFlags(flags), { select, exclude, state, fullRefresh, signal });
  if (flags.json) printJson(plan);
  else printBlocks(planBlocks(plan), flags.format);
  return plan.ok ? 0 : 1;
}
