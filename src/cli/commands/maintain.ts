import { sum } from '../../core/collections.js';
import { plural } from '../../core/diagnostics.js';
import { type MaintainReport, maintain } from '../../ops/maintain/maintain.js';
import type { FileTotals } from '../../ops/maintain/superseded.js';
import type { Invocation } from '../definition.js';
import { paint, printJson, printRaw } from '../output/print.js';
import { compileFromFlags } from '../project.js';

export async function run({ flags, signal }: Invocation<{ dryRun?: boolean }>): Promise<number> {
  const report = await maintain(compileFromFlags(flags), { dryRun: flags.dryRun, signal });
  if (flags.json) printJson(report);
  else printRaw(maintenanceLines(report).join('\n'));
  return report.ok ? 0 : 1;
}

function amount({ files, bytes }: FileTotals, noun: string): string {
  return plural(files, noun) + (files > 0 ? ` (${(bytes / 2 ** 20).toFixed(1)} MB)` : '');
}

export function maintenanceLines(report: MaintainReport): string[] {
  const { compacted, pruned, waiting, archived, raw_deleted, errors, warnings } = report;
  const [merged, deleted, moved] = report.dry_run
    ? ['Would merge', 'Would delete', 'Would move']
    : ['Merged', 'Deleted', 'Moved'];
  const before = plural(sum(compacted.map((table) => table.before)), 'small file');
  const after = sum(compacted.map((table) => table.after));
  return [
    compacted.length > 0
      ? `${merged} ${before} into ${after}, in ${plural(compacted.length, 'table')}.`
      : 'No small files to merge.',
    `${deleted} ${amount(pruned, 'superseded file')}; grace_period keeps ${amount(waiting, 'file')} for open readers.`,
    archived.runs > 0
      ? `${moved} the log of ${plural(archived.runs, 'run')} and ${plural(archived.alerts, 'alert')} to archive/.`
      : 'No old logs to archive.',
    raw_deleted ? `${deleted} ${amount(raw_deleted, 'file')} from raw, by keep_raw.` : 'Raw is untouched.',
    ...warnings.map((warning) => paint('yellow', `warning: ${warning}`)),
    ...errors.map((error) => paint('red', error)),
  ];
}
