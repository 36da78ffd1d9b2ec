import type { PushedDocument } from '../../compile/compiled.js';
import {
  AWAITING_APPROVAL,
  loadPushMarks,
  openPushes,
  PARENT_MISSING,
  STILL_APPLIED,
} from '../../store/state/pushes.js';
import { fingerprintOf } from '../gate.js';
import { refersTo } from '../select.js';
import type { PushRun } from '../sink.js';
import { masterOf } from './job.js';

/** The documents that may have something to send. The push state tells, without a look at silver. */
export async function dueDocuments(
  documents: readonly PushedDocument[],
  account: string,
  { options: { retryFailed, resend, dismissHeld }, context }: PushRun,
): Promise<PushedDocument[]> {
  const { store, compiled } = context;
  const marks = await loadPushMarks(store.stateDb, account);
  const open = await openPushes(store.stateDb, account);

  function choose(withAwaiting: boolean): PushedDocument[] {
    const due: PushedDocument[] = [];
    for (const document of documents) {
      const own = open.filter((tally) => tally.document === document.document);
      const isUnfinished = own.some(
        ({ status, code }) =>
          ['pending', 'deferred'].includes(status) ||
          (withAwaiting && status === AWAITING_APPROVAL) ||
          [PARENT_MISSING, STILL_APPLIED].includes(code ?? ''),
      );
      const mayBeFreed =
        own.length > 0 && (retryFailed || dismissHeld || due.some((other) => refersTo(document, other)));
      const hasChanged = marks.get(document.document) !== fingerprintOf(document, context);
      if (resend || hasChanged || isUnfinished || mayBeFreed) due.push(document);
    }
    return due;
  }

  // A plan lists what awaits approval already.
  const due = choose(compiled.project.target.isThrowaway ?? false);
  // A threshold's total is for all documents, so what waits for it is weighed together with what is new.
  const sharesTotal =
    due.some(({ needsApproval }) => needsApproval) && masterOf(documents, compiled).settings.approval_threshold;
  return sharesTotal ? choose(true) : due;
}
