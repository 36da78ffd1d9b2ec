import { maintain } from '../../ops/maintain/maintain.js';
import type { Invocation } from '../definition.js';
import { maintenanceLines } from '../output/maintenance.js';
import { printJson, printRaw } from '../output/print.js';
import { compileFromFlags } from '../project.js';

export async function run({ flags, signal }: Invocation<{ dryRun?: boolean }>): Promise<number> {
  const report = await maintain(compileFromFlags(flags), { dryRun: flags.dryRun, signal });
  if (flags.json) printJson(report);
  else printRaw(maintenanceLines(report).join('\n'));
  return report.ok ? 0 : 1;
}
