import path from 'node:path';
import type { PushedDocument } from '../../compile/compiled.js';
import { TARGET_FOLDER } from '../../compile/manifest.js';
import type { ConnectionSettings } from '../../project/registry.js';
import { readWarehouse } from '../../store/open.js';
import { type Account, type Endpoint, endpointOf, masterOf, type Records, recordsOf } from '../records/job.js';
import type { Reconciler } from '../sink.js';
import type { Reconciliation } from './report.js';

interface ReadTarget<Settings> {
  accountOf(connection: Settings): Account;
  compare(job: Records & Endpoint<Settings>, account: string, file: string): Promise<Omit<Reconciliation, 'target'>>;
}

export function recordReconciler<Settings extends ConnectionSettings>(target: ReadTarget<Settings>): Reconciler {
  return async (push, { compiled, signal }) => {
    const [connection, items] = [push.connection as Settings, push.items as PushedDocument[]];
    const { project } = compiled;
    const endpoint = endpointOf(connection, project, signal);
    const file = path.join(project.dir, TARGET_FOLDER, 'reconcile', `${masterOf(items, compiled).domain}.jsonl`);
    const account = target.accountOf(connection);
    const found = await readWarehouse(
      project.target,
      (session) => target.compare({ ...recordsOf(items, session, compiled), ...endpoint }, account.id, file),
      signal,
    );
    return { target: account.label, ...found };
  };
}
