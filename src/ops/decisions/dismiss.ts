import { groupBy } from '../../core/collections.js';
import { Problems, plural } from '../../core/diagnostics.js';
import type { Draft } from '../../store/decisions/decision.js';
import { rejectCause } from '../trace/explain.js';
import type { Proposer, Reasoned } from './decide.js';
import { deliveredRows, identifyingCells, rowNumber } from './delivered-rows.js';
import { firstFew } from './effects.js';
import { type FileRequest, fail, type KnownFile, KnownFiles, subjectOf } from './files.js';
import { type OpenReject, OpenRejects } from './rejects.js';

export interface DismissRequest extends FileRequest {
  /** Without it, the refusal of the file, or else each of its open rejects. */
  readonly row?: number | string;
}

interface Dismissal {
  readonly file: KnownFile;
  readonly reject?: OpenReject;
  readonly reason: string;
}

export const proposeDismiss: Proposer<DismissRequest> = async (requests, facts) => {
  const files = await KnownFiles.load(facts);
  const problems = new Problems();
  const named = requests.map((request) => ({ request, own: problems.attempt(() => files.named(request)) ?? [] }));
  const rejects = await OpenRejects.load(
    files.session,
    named.flatMap(({ own }) => own),
  );
  const dismissals = named.flatMap(({ request, own }) =>
    own.length > 0 ? (problems.attempt(() => dismissalsOf(request, own, rejects)) ?? []) : [],
  );
  problems.throwIfAny();

  const drafts: Draft[][] = [];
  for (const [file, own] of groupBy(dismissals, (one) => one.file)) {
    const numbers = own.flatMap(({ reject }) => reject?.source_row ?? []);
    const delivered = numbers.length > 0 ? await deliveredRows(files.session, facts, file, numbers) : undefined;
    drafts.push(
      own.map(({ reject, reason }) => {
        const row = reject && delivered?.rows.get(reject.source_row);
        const cells = row ? identifyingCells(files.nodeOf(file), row) : {};
        const place = reject && { source_row: reject.source_row, delivered: cells };
        return { kind: 'dismiss', ...subjectOf(file), ...place, reason };
      }),
    );
  }
  const effects = dismissals.map(({ file, reject }) => {
    if (!reject)
      return `${files.label(file)} is no longer open, and none of its rows loads. It was refused: ${file.message}`;
    const held = rejects.heldBy(file, reject.source_row).length;
    const lines = held > 0 ? ` The same goes for ${plural(held, 'other line')} of its document.` : '';
    return `Row ${reject.source_row} of ${files.label(file)} is no longer open, and does not load (${rejectCause(reject)}).${lines}`;
  });
  return { drafts: drafts.flat(), effects: firstFew(effects, 'row') };
};

function dismissalsOf(
  request: Reasoned<DismissRequest>,
  named: readonly KnownFile[],
  rejects: OpenRejects,
): Dismissal[] {
  const { reason } = request;
  const [{ file: name, status } = { file: '', status: '' }] = named;
  if (request.row !== undefined) {
    const row = rowNumber(request);
    const file = named.find((one) => rejects.at(one, row));
    if (file) return [{ file, reject: rejects.at(file, row), reason }];
    const advice = status === 'refused' ? '. The whole file is refused, so leave out --row' : '';
    return fail(request, `row ${row} of ${name} is not in ops.quarantine${advice}`);
  }
  const refused = named.filter((file) => file.status === 'refused').map((file) => ({ file, reason }));
  const open =
    refused.length > 0
      ? refused
      : named.flatMap((file) => rejects.in(file).map((reject) => ({ file, reject, reason })));
  if (open.length > 0) return open;
  return fail(request, `${name} is ${status}, and has no open reject. To take its rows out, use: bluebill retract`);
}
