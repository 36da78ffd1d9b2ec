import { testChannels } from '../../ops/alerts/test-channels.js';
import { loadProject } from '../../runner/load.js';
import type { Invocation } from '../definition.js';
import { paint, printable, printJson, printRaw } from '../output/print.js';
import { loadOptions } from '../project.js';

export async function run({ args, flags, signal }: Invocation): Promise<number> {
  const results = await testChannels(loadProject(loadOptions(flags)), args, signal);
  const ok = results.every(({ error }) => error === undefined);
  if (flags.json) printJson({ ok, results });
  else {
    for (const { channel, error } of results) {
      const label = error === undefined ? paint('green', 'sent  ') : paint('red', 'failed');
      printRaw(`  ${label} ${printable(error === undefined ? channel : `${channel}: ${error}`)}`);
    }
  }
  return ok ? 0 : 1;
}
