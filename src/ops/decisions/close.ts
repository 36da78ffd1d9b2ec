import { z } from 'zod';
import type { CompiledProject, CompiledPush } from '../../compile/compiled.js';
import { Problems, plural } from '../../core/diagnostics.js';
import { SqlError } from '../../core/session.js';
import { didYouMean } from '../../core/suggest.js';
import type { PushAmount } from '../../nodes/results.js';
import { type Close, closesEntity, entityCodes } from '../../push/closes.js';
import { declaredSink } from '../../push/sink.js';
import { type Decision, inForce } from '../../store/decisions/decision.js';
import type { Facts, Proposal, Proposer, Request } from './decide.js';

export interface CloseRequest extends Request {
  /** The last closed day, as YYYY-MM-DD. */
  readonly through: string;
  /** Without one, every entity is closed. */
  readonly entity?: string;
}

const DAY_MS = 86_400_000;
/** It is tomorrow already at UTC+14. */
const FURTHEST_EAST_MS = 14 * 3_600_000;

export const proposeClose: Proposer<CloseRequest> = async (requests, facts): Promise<Proposal> => {
  const problems = new Problems();
  const drafts = requests.map((request) => ({
    kind: 'close' as const,
    reason: request.reason,
    detail: checked(request, facts.compiled, problems),
  }));
  problems.throwIfAny();
  const effects: string[] = [];
  for (const { detail } of drafts) effects.push(...(await effectsOf(detail, facts)));
  const warnings = drafts.flatMap(({ detail }) => warningsOf(detail, facts.compiled, facts.decisions));
  return { drafts, effects, warnings: [...new Set(warnings)] };
};

function checked({ through, entity, at }: CloseRequest, compiled: CompiledProject, problems: Problems): Close {
  // The last day that can be written has no first open day after it.
  if (!z.iso.date().safeParse(through).success || through < '1000' || through === '9999-12-31')
    problems.add(at, `"${through}" is no date; give the last closed day as YYYY-MM-DD, such as 2026-10-31`);
  if (entity === undefined) return { through };
  const codes = entityCodes(compiled);
  const code = codes.includes(entity)
    ? entity
    : codes.find((one) => closesEntity({ through, entity: entity.trim() }, one));
  if (code === undefined) {
    const advice = codes.length > 0 ? didYouMean(entity, codes) : '; leave out --entity, since none has an entity_code';
    problems.add(at, `no contract has the entity "${entity}"${advice}`);
  }
  return { through, entity: code };
}

async function effectsOf(close: Close, facts: Facts): Promise<string[]> {
  const scope = close.entity === undefined ? 'any entity' : close.entity;
  const effects = [
    `No transaction of ${scope} dated up to ${close.through} will be created, changed or deleted in NetSuite.`,
  ];
  for (const master of mastersOf(close, facts.compiled)) {
    const redates = master.settings.on_closed === 'redate';
    const firstOpenDay = firstOpenDayOf(close, facts.decisions);
    if (redates) effects.push(`A new one in ${master.domain} will be posted on ${firstOpenDay}.`);
    if (redates && master.settings.approval === 'required')
      effects.push('Its new date needs approval, even if the old one was approved.');
    const unsent = await unsentOf(master, close, facts);
    if (!unsent)
      effects.push(
        `The warehouse cannot tell what ${master.domain} has yet to send; after a build, see: bluebill run push --dry-run`,
      );
    else if (unsent.length === 0)
      effects.push(`As of the last run, ${master.domain} has nothing of that period left to send.`);
    for (const { record_type, action, records, currency, amount } of unsent ?? []) {
      const sum = amount === null ? '' : ` for ${[currency, amount].filter(Boolean).join(' ')}`;
      const isNew = action === 'create';
      const fate = isNew && redates ? `posted on ${firstOpenDay}` : 'held';
      effects.push(
        `${plural(records, `${isNew ? 'new' : 'changed'} ${record_type} record`)}${sum}, not in NetSuite yet, will be ${fate}.`,
      );
    }
  }
  return effects;
}

/** Undefined when nothing is published, or not the tables that today's contracts make. */
async function unsentOf(
  master: CompiledPush,
  close: Close,
  { compiled, session, signal }: Facts,
): Promise<PushAmount[] | undefined> {
  if (!session) return undefined;
  const sender = await declaredSink(compiled.project, master.settings.connection_ref).sink.load();
  try {
    return await sender.unsentIn?.(close, master, session, compiled);
  } catch (error) {
    if (!(error instanceof SqlError) || signal?.aborted) throw error;
    return undefined;
  }
}

function warningsOf(close: Close, compiled: CompiledProject, decisions: readonly Decision[]): string[] {
  const { through, entity } = close;
  const masters = mastersOf(close, compiled);
  const covering = closesOver(close, decisions).find(({ detail }) => detail.through >= through);
  const unreached = compiled.pushes
    .flatMap(({ documents }) => documents)
    .filter(({ entities }) => entity !== undefined && entities.includes(''));
  return [
    through > isoDay(Date.now() + FURTHEST_EAST_MS) &&
      `${through} is in the future, so current transactions will be treated as closed too`,
    covering &&
      `decision ${covering.id} has closed the books through ${covering.detail.through} already; to reopen later days, run: bluebill undo ${covering.id} --reason "…"`,
    masters.length === 0 &&
      `this project pushes nothing${entity === undefined ? '' : ` of ${entity}`} to NetSuite, and a close holds only what is pushed there`,
    unreached.length > 0 &&
      `a contract of ${unreached.map(({ document }) => document).join(', ')} has no entity_code, so only a close without --entity reaches it`,
  ].filter((warning) => typeof warning === 'string');
}

function mastersOf(close: Close, { pushes }: CompiledProject): CompiledPush[] {
  return pushes.filter(({ documents }) =>
    documents.some(({ entities }) => entities.some((entity) => closesEntity(close, entity))),
  );
}

/** The closes in force for all the entities that this one is for. */
function closesOver({ entity }: Close, decisions: readonly Decision[]): { id: number; detail: Close }[] {
  return inForce(decisions, 'close').filter(({ detail }) => closesEntity(detail, entity));
}

function firstOpenDayOf(close: Close, decisions: readonly Decision[]): string {
  const days = [close, ...closesOver(close, decisions).map(({ detail }) => detail)].map(({ through }) =>
    Date.parse(through),
  );
  return isoDay(Math.max(...days) + DAY_MS);
}

function isoDay(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}
