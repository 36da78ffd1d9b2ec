import os from 'node:os';
import type { CompiledProject } from '../../compile/compiled.js';
import { ConfigError } from '../../core/diagnostics.js';
import { redact } from '../../core/secrets.js';
import type { Session } from '../../core/session.js';
import { catalogueVersion } from '../../runner/republish.js';
import type { Decision, Draft } from '../../store/decisions/decision.js';
import { appendDecisions, readDecisions } from '../../store/decisions/log.js';
import { rethrowWithAdvice } from '../../store/faults.js';
import { readWarehouse } from '../../store/open.js';
import { expectOwnStore } from '../../store/owner.js';
import { lastTakenIn } from '../../store/state/decisions.js';

export interface DecideOptions {
  /** For each request that has none of its own. */
  readonly reason?: string;
  /** Who decides. By default the system's user. */
  readonly by?: string;
  /** Says what it would affect, and records nothing. */
  readonly dryRun?: boolean;
  readonly signal?: AbortSignal;
}

export interface DecisionReport {
  /** The first of `decision_ids`. Null in a dry run. */
  readonly decision_id: number | null;
  readonly decision_ids: readonly number[];
  readonly dry_run: boolean;
  /** What the next run will do about it, in words. */
  readonly effects: readonly string[];
  readonly warnings: readonly string[];
  /** Of an erasure: the copies that a person has to see to. */
  readonly cannot_reach?: readonly string[];
}

/** What every request may have. */
export interface Request {
  readonly reason?: string;
  /** Where it was written, for messages. */
  readonly at?: { readonly file: string; readonly line?: number };
}

export type Reasoned<Own extends Request> = Own & { readonly reason: string };

/** What a command has to go on. It reads the published warehouse, so it never waits for a run. */
export interface Facts {
  readonly compiled: CompiledProject;
  readonly decisions: readonly Decision[];
  /** Absent before the first run. */
  readonly session?: Session;
  readonly signal?: AbortSignal;
}

export interface Proposal {
  readonly drafts: readonly Draft[];
  readonly effects: readonly string[];
  readonly warnings?: readonly string[];
  readonly cannotReach?: readonly string[];
  /** Saves what the decisions refer to. */
  beforeRecording?(): Promise<void>;
}

/** Checks requests of one kind and says what they affect. Throws a ConfigError that lists every problem. */
export type Proposer<Own extends Request> = (requests: readonly Reasoned<Own>[], facts: Facts) => Promise<Proposal>;

/** Records all the requests or none. */
export async function decide<Own extends Request>(
  compiled: CompiledProject,
  propose: Proposer<Own>,
  requests: Own | readonly Own[],
  options: DecideOptions,
  { needsReason = true } = {},
): Promise<DecisionReport> {
  const { target } = compiled.project;
  const { dryRun = false, signal } = options;
  const reasoned = ([requests].flat() as Own[]).map((request) => withReason(request, options, needsReason));
  const by = whoDecides(options);
  if (reasoned.length === 0) throw new ConfigError('there is nothing to decide');
  expectOwnStore(target);
  const facts = { compiled, decisions: readDecisions(target.dataDir), signal };
  const { drafts, effects, warnings, cannotReach, beforeRecording, after } =
    catalogueVersion(target) === undefined
      ? { ...(await propose(reasoned, facts)), after: 0 }
      : await readWarehouse(
          target,
          async (session) => ({
            ...(await propose(reasoned, { ...facts, session })),
            after: await lastTakenIn(session),
          }),
          signal,
        );
  signal?.throwIfAborted();
  if (!dryRun) await beforeRecording?.().catch(rethrowWithAdvice);
  const recorded = dryRun ? [] : await appendDecisions(target.dataDir, drafts, { by, after }).catch(rethrowWithAdvice);
  return {
    decision_id: recorded[0]?.id ?? null,
    decision_ids: recorded.map(({ id }) => id),
    dry_run: dryRun,
    effects: effects.map(redact),
    warnings: warnings?.map(redact) ?? [],
    ...(cannotReach && { cannot_reach: cannotReach.map(redact) }),
  };
}

function withReason<Own extends Request>(request: Own, options: DecideOptions, isNeeded: boolean): Reasoned<Own> {
  const reason = request.reason?.trim() || options.reason?.trim();
  // Advice is printed with this in the reason's place.
  if (reason && reason !== '…') return { ...request, reason: redact(reason) };
  if (!isNeeded) return { ...request, reason: '' };
  throw new ConfigError([{ at: request.at, message: 'a decision needs a reason; say why with --reason "…"' }]);
}

function whoDecides({ by }: DecideOptions): string {
  const name = (by ?? systemUser())?.trim();
  if (!name) throw new ConfigError('a decision needs a name; say who decides with --by NAME');
  return name;
}

function systemUser(): string | undefined {
  try {
    return os.userInfo().username;
  } catch {
    // A container may run as a number that has no name.
    return process.env.USER ?? process.env.USERNAME ?? `uid ${process.getuid?.()}`;
  }
}
