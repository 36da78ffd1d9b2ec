import type { CompiledProject } from '../../compile/compiled.js';
import { ConfigError } from '../../core/diagnostics.js';
import { checkAlerts } from '../../ops/health/check-alerts.js';
import { failedReconciliations } from '../../ops/reconcile/failures.js';
import { publishResult } from '../../ops/reconcile/publish.js';
import { reconcilePushes } from '../../ops/reconcile/pushes.js';
import { reconcileDay } from '../../ops/reconcile/reconcile.js';
import { discardProofs } from '../../push/proof/files.js';
import type { Invocation } from '../definition.js';
import { changeLines } from '../output/alerts.js';
import { printError, printJson } from '../output/print.js';
import { printDay, printReconciliation } from '../output/push.js';
import { printSection } from '../output/section.js';
import { compileFromFlags } from '../project.js';

type Call = Invocation<{ date?: string; month?: string; entity?: string }>;

export function run(call: Call): Promise<number> {
  const [name = 'netsuite'] = call.args;
  return name === 'netsuite' ? againstNetSuite(call) : againstSource(name, call);
}

async function againstNetSuite({ flags, signal }: Call): Promise<number> {
  if (flags.date !== undefined)
    throw new ConfigError('--date is for a reconciliation with a source; name one, as in: bluebill reconcile revenue');
  const reports = await reconcilePushes(compileOrDiscard(flags), { ...flags, signal });
  const ok = reports.every(({ verdict }) => verdict !== 'differs');
  if (flags.json) printJson({ ok, reconciliations: reports });
  else for (const report of reports) printReconciliation(report, reports.length > 1);
  return ok ? 0 : 1;
}

/** A project that does not compile proves nothing either. */
function compileOrDiscard(flags: Call['flags']): CompiledProject {
  try {
    return compileFromFlags(flags);
  } catch (error) {
    discardProofs(flags.projectDir ?? '.');
    throw error;
  }
}

async function againstSource(name: string, { flags, signal }: Call): Promise<number> {
  if (flags.month !== undefined || flags.entity !== undefined)
    throw new ConfigError('--month and --entity are for: bluebill reconcile netsuite');
  if (flags.select || flags.exclude)
    throw new ConfigError('--select and --exclude are for: bluebill reconcile netsuite');
  const compiled = compileFromFlags(flags);
  const report = await reconcileDay(compiled, name, { date: flags.date, signal }).catch(async (error) => {
    if (!signal?.aborted && failedReconciliations(compiled).length > 0) await checkAlerts(compiled, { signal });
    throw error;
  });
  if (!flags.json) printDay(report);
  const onWait = (): void => printError('Waiting for the run that holds the store, to record the result.');
  const { changes, warnings } = await publishResult(compiled, report, { signal, onWait });
  const ok = report.status === 'match';
  if (flags.json)
    printJson({ ok, reconciliations: [{ ...report, pendingFolder: undefined }], alerts: changes, warnings });
  else {
    printSection('Alerts', changeLines(changes));
    for (const warning of warnings) printError(`warning: ${warning}`);
  }
  return ok ? 0 : 1;
}
