import { once } from 'node:events';
import { ConfigError, formatDiagnostic } from '../../core/diagnostics.js';
import { exposureProblems } from '../../web/exposed.js';
import { serve } from '../../web/server.js';
import type { Invocation } from '../definition.js';
import { print, printError, printRaw } from '../output/print.js';
import { loadOptions } from '../project.js';

type Own = { port: string; host: string; allowHost?: string[] };

/** Being stopped is how a server ends, so that exits 0. */
export async function run({ flags, signal }: Invocation<Own>): Promise<number> {
  if (!/^\d+$/.test(flags.port) || Number(flags.port) > 65_535)
    throw new ConfigError('--port takes a number from 0 to 65535');
  const token = process.env.BLUEBILL_TOKEN || undefined;
  const { url, site, close } = await serve({
    ...loadOptions(flags),
    port: Number(flags.port),
    host: flags.host,
    allowedHosts: flags.allowHost,
    token,
  });
  try {
    if (flags.json) printRaw(JSON.stringify({ ok: true, url }));
    else print(`Serving ${site.compiled.project.target.name} at ${url}`);
    if (token && !flags.json) print('Sign in with any user name, and the token as the password.');
    // A page reports a warehouse that cannot be read, and the next run may mend it.
    const columns = await site.columns().catch(() => new Map());
    for (const problem of exposureProblems(site.compiled, columns)) printError(`warning: ${formatDiagnostic(problem)}`);
    if (!signal.aborted) await once(signal, 'abort');
  } finally {
    await close();
  }
  return 0;
}
