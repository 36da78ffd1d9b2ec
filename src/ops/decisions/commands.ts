import type { CompiledProject } from '../../compile/compiled.js';
import { type ApproveRequest, proposeApprove } from './approve.js';
import { type CloseRequest, proposeClose } from './close.js';
import { type CorrectRequest, proposeCorrect } from './correct.js';
import { type DecideOptions, type DecisionReport, decide, type Proposer, type Request } from './decide.js';
import { type DismissRequest, proposeDismiss } from './dismiss.js';
import { type EraseRequest, proposeErase } from './erase.js';
import type { FileRequest } from './files.js';
import { type MatchRequest, proposeOverride } from './match.js';
import { proposeRetract } from './retract.js';
import { proposeUndo, type UndoRequest } from './undo.js';

/** Records one decision, or many, all or none. It never waits for a run. Throws a ConfigError when a request is wrong. */
export type Decide<Own> = (
  compiled: CompiledProject,
  requests: Own | readonly Own[],
  options?: DecideOptions,
) => Promise<DecisionReport>;

function command<Own extends Request>(propose: Proposer<Own>): Decide<Own> {
  return (compiled, requests, options = {}) => decide(compiled, propose, requests, options);
}

/** Takes a file back, as if it had never come. */
export const retract: Decide<FileRequest> = command(proposeRetract);

/** Has a row read with other delivered values. */
export const correct: Decide<CorrectRequest> = command(proposeCorrect);

/** Closes a reject or a refused file without loading it. */
export const dismiss: Decide<DismissRequest> = command(proposeDismiss);

/** Keeps pushes from changing the books up to a date. */
export const close: Decide<CloseRequest> = command(proposeClose);

/** Has a name match one row of the reference. */
export const pin: Decide<MatchRequest> = command(proposeOverride('pin'));

/** Keeps a name from matching one row of the reference, or any. */
export const forbid: Decide<MatchRequest> = command(proposeOverride('forbid'));

/** Blanks a record's personal values in every copy. It cannot be undone. */
export const erase: Decide<EraseRequest> = command(proposeErase);

/** Lets the records of a plan be pushed, exactly as they are in it. It needs no reason. */
export const approve: Decide<ApproveRequest> = (compiled, requests, options = {}) =>
  decide(compiled, proposeApprove, requests, options, { needsReason: false });

/** Cancels a decision. */
export const undo: Decide<UndoRequest> = command(proposeUndo);
