import { ConfigError } from '../../core/diagnostics.js';
import type { PushOptions } from '../../push/target.js';
import type { Invocation } from '../definition.js';
import { compileFromFlags } from '../project.js';
import { runAndReport } from '../report.js';

interface PushFlags extends Omit<PushOptions, 'maxChanges'> {
  readonly dryRun?: boolean;
  readonly maxChanges?: string;
}

export async function run({ flags, signal }: Invocation<PushFlags>): Promise<number> {
  const { select, exclude, state, dryRun, retryFailed, resend, dismissHeld, newIds, maxChanges } = flags;
  if (maxChanges !== undefined && !/^\d+$/.test(maxChanges))
    throw new ConfigError('--max-changes takes a whole number');
  const push = {
    retryFailed,
    resend,
    dismissHeld,
    newIds,
    maxChanges: maxChanges === undefined ? undefined : Number(maxChanges),
  };
  const command = dryRun ? 'push --dry-run' : 'push';
  return runAndReport(compileFromFlags(flags), { command, select, exclude, state, push, signal }, flags);
}
