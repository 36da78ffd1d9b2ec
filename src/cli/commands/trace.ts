import { trace } from '../../ops/trace/trace.js';
import { readWarehouse } from '../../store/open.js';
import type { Invocation } from '../definition.js';
import { printJson } from '../output/print.js';
import { printTrace } from '../output/trace.js';
import { compileFromFlags } from '../project.js';

type Own = { document?: string; entity?: string; column?: string };

export async function run({ args, flags, signal }: Invocation<Own>): Promise<number> {
  const compiled = compileFromFlags(flags);
  const query = { id: args, document: flags.document, entity: flags.entity, column: flags.column };
  const found = await readWarehouse(compiled.project.target, (session) => trace(session, compiled, query), signal);
  const ok = found.records.length > 0;
  if (flags.json) printJson({ ok, ...found });
  else printTrace(found);
  return ok ? 0 : 1;
}
