import type { CompiledProject } from '../../compile/compiled.js';
import { ConfigError, messageOf } from '../../core/diagnostics.js';
import { redact } from '../../core/secrets.js';
import type { OutputConnection, TargetConnection } from '../../push/connections.js';
import { destinationOf } from '../../push/index.js';
import { loadOutputTarget } from '../../push/output.js';
import type { ConnectionCheck } from './connections.js';

// Someone is waiting for the answer.
const IMPATIENT = { retries: 0, timeout: 60_000 };

/** Signs in to a connection that a master file or an output pushes to, and reads from it. Any other check stays as it is. */
export async function checkPushConnection(
  { project, pushes, outputs }: CompiledProject,
  check: ConnectionCheck,
): Promise<ConnectionCheck> {
  const declared = project.target.connections.get(check.name);
  const own = outputs.filter(({ isActive, connection }) => isActive && connection === check.name);
  const isPushedTo = own.length > 0 || pushes.some(({ settings }) => settings.connection_ref === check.name);
  // A connection that has failed its feeds is not tried again.
  if (!declared || !isPushedTo || check.status === 'fail') return check;
  try {
    if (own.length > 0) {
      const connection = { ...(declared.resolve() as OutputConnection), ...IMPATIENT };
      const message = await (await loadOutputTarget(connection)).check({ connection, projectDir: project.dir }, own);
      return { ...check, status: 'ok', message: redact(message) };
    }
    const connection = { ...(declared.resolve() as TargetConnection), ...IMPATIENT };
    const { label, load } = destinationOf(connection);
    await (await load()).check({ connection, projectDir: project.dir, dataDir: project.target.dataDir });
    return { ...check, status: 'ok', message: `signed in to ${label}, and read from it` };
  } catch (error) {
    return { ...check, status: error instanceof ConfigError ? 'invalid' : 'fail', message: redact(messageOf(error)) };
  }
}
