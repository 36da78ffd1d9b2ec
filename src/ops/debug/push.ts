import type { CompiledProject } from '../../compile/compiled.js';
import { ConfigError, messageOf } from '../../core/diagnostics.js';
import { redact } from '../../core/secrets.js';
import { itemsByConnection } from '../../push/select.js';
import { declaredSink } from '../../push/sink.js';
import type { ConnectionCheck } from './connections.js';

// Someone is waiting for the answer.
const IMPATIENT = { retries: 0, timeout: 60_000 };

/** Signs in to a connection that a master file or an output pushes to, and reads from it. Any other check stays as it is. */
export async function checkPushConnection(compiled: CompiledProject, check: ConnectionCheck): Promise<ConnectionCheck> {
  const [, items] = itemsByConnection(compiled).find(([name]) => name === check.name) ?? [];
  // A connection that has failed its feeds is not tried again.
  if (!items || check.status === 'fail') return check;
  try {
    const { sink, resolve } = declaredSink(compiled.project, check.name);
    const push = { sink, connectionName: check.name, connection: { ...resolve(), ...IMPATIENT }, items };
    return { ...check, status: 'ok', message: redact(await (await sink.load()).check(push, compiled.project)) };
  } catch (error) {
    return { ...check, status: error instanceof ConfigError ? 'invalid' : 'fail', message: redact(messageOf(error)) };
  }
}
