import { sharedSession } from '../../push/batches.js';
import type { PushTarget } from '../../push/target.js';
import { withTransport } from './connect.js';
import { preview } from './preview.js';
import { push } from './push.js';
import { reconcile } from './reconcile.js';
import { countUnsent } from './unsent.js';

export const netsuite: PushTarget = {
  push: (job) => withTransport(job, (connect) => push({ ...job, session: sharedSession(job.session), connect })),
  countUnsent,
  preview,
  reconcile: (scope, file) =>
    withTransport(scope, (connect) => reconcile({ ...scope, session: sharedSession(scope.session), connect }, file)),
  check: (scope) =>
    withTransport(scope, async (connect) => {
      await (await connect()).find('Customer', ['bluebill-connection-check']);
    }),
};
