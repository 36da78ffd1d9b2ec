import { ConfigError, plural } from '../../core/diagnostics.js';
import { parseAsOf } from '../../ops/clone/as-of.js';
import { cloneStore } from '../../ops/clone/clone.js';
import type { Invocation } from '../definition.js';
import { paint, print, printJson, printRaw } from '../output/print.js';
import { shortPath } from '../output/section.js';
import { compileFromFlags } from '../project.js';

export async function run({ flags, signal }: Invocation<{ from?: string; asOf?: string }>): Promise<number> {
  if (flags.from === undefined)
    throw new ConfigError('name the target to clone, as in: bluebill clone --from prod --target dev');
  const asOf = flags.asOf === undefined ? undefined : parseAsOf(flags.asOf);
  const report = await cloneStore(compileFromFlags(flags), { from: flags.from, asOf, signal });
  if (flags.json) {
    printJson(report);
    return 0;
  }
  const { from, as_of, data_dir, deliveries, linked, replaced, warnings } = report;
  for (const warning of warnings) printRaw(paint('yellow', `warning: ${warning}`));
  print(
    `${shortPath(data_dir)} is now a clone of ${from}${as_of ? ` as of ${as_of}` : ''}, with ` +
      `${plural(deliveries, 'delivery', 'deliveries')} and ${plural(linked, 'shared file')}.` +
      (replaced ? ' The earlier clone is gone.' : ''),
  );
  return 0;
}
