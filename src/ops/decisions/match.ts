import { referenceKey } from '../../compile/matching/plan.js';
import type { SilverNode } from '../../compile/nodes.js';
import { resolveSql } from '../../compile/resolve.js';
import { slot } from '../../compile/slots.js';
import { Problems, plural } from '../../core/diagnostics.js';
import { unlessWrong } from '../../core/session.js';
import { identifier, literal, relation } from '../../core/sql.js';
import { didYouMean } from '../../core/suggest.js';
import { type Cells, inForce, type Override } from '../../store/decisions/decision.js';
import type { Facts, Proposer, Reasoned } from './decide.js';
import { bareName, type DocumentRequest, documentNamed } from './documents.js';
import { describeDecision, firstFew } from './effects.js';
import { fail } from './files.js';

export interface MatchRequest extends DocumentRequest {
  readonly name: string;
  /** Of the reference row. A forbid without one forbids any match. */
  readonly key?: string;
  /** By the document's `within` columns. One that is left out stands for every value. */
  readonly within?: Cells;
}

type Matched = SilverNode & { readonly matching: NonNullable<SilverNode['matching']> };

const folded = (text = ''): string => text.trim().toLowerCase();

export function proposeOverride(kind: Override['kind']): Proposer<MatchRequest> {
  return async (requests, facts) => {
    const problems = new Problems();
    const checked = requests.flatMap((request) => problems.attempt(() => overrideOf(kind, request, facts)) ?? []);
    const [effects, warnings] = [[] as string[], [] as string[]];
    for (const { request, node, override } of checked) {
      const { name, key } = override.detail;
      if (key !== undefined && (await lacksKey(node, key, facts)))
        problems.add(
          request.at,
          `${node.matching.reference} has no row to match whose ${referenceKey(node.matching.settings)} is "${key}"`,
        );
      const rows = await rowsWithName(node, override, facts);
      const effect =
        kind === 'pin' ? `is matched to ${key}` : `is never matched${key === undefined ? '' : ` to ${key}`}`;
      effects.push(
        `"${name}" ${effect} in ${node.name}${rows === undefined ? '' : `, where ${plural(rows, 'row has', 'rows have')} that name`}.`,
      );
      warnings.push(...contradictions(override, facts));
    }
    problems.throwIfAny();
    return {
      drafts: checked.map(({ request, override }) => ({ ...override, reason: request.reason })),
      effects: firstFew(effects, 'name'),
      warnings: firstFew(warnings, 'warning'),
    };
  };
}

function overrideOf(
  kind: Override['kind'],
  request: Reasoned<MatchRequest>,
  { compiled }: Facts,
): { request: Reasoned<MatchRequest>; node: Matched; override: Override } {
  const node = documentNamed(compiled, request);
  const { matching } = node;
  if (!matching) fail(request, `${node.name} matches no names; that takes matching in its contract`);
  const [name, key] = [request.name.trim(), request.key?.trim() || undefined];
  if (name === '') fail(request, 'give the name as it is delivered');
  if (kind === 'pin' && key === undefined)
    fail(request, `say what to match it to: the ${referenceKey(matching.settings)} of a row of ${matching.reference}`);
  const columns = matching.settings.within.map(({ source }) => source);
  const within = Object.entries(request.within ?? {}).filter(([, value]) => value.trim() !== '');
  for (const [column] of within.filter(([written]) => !columns.includes(written)))
    fail(request, `"${column}" is not among the matching's within columns${didYouMean(column, columns)}`);
  const detail = {
    document: bareName(node),
    name,
    key,
    within: within.length > 0 ? Object.fromEntries(within) : undefined,
  };
  return {
    request,
    node: { ...node, matching },
    override: { kind, detail, feeds: node.feeds.map((feed) => feed.name) },
  };
}

async function lacksKey(node: Matched, key: string, { session, compiled }: Facts): Promise<boolean> {
  const { settings, reference } = node.matching;
  const text = `
    select count(*) from ${slot(reference)}
    where cast(${identifier(referenceKey(settings))} as varchar) = ${literal(key)} and (${settings.where ?? 'true'}\n)`;
  return (
    session !== undefined && (await unlessWrong(session.count(resolveSql({ text }, node, compiled.graph).text))) === 0
  );
}

async function rowsWithName(
  node: Matched,
  { detail }: Override,
  { session, compiled }: Facts,
): Promise<number | undefined> {
  const keyOf = (column: string): string => compiled.renderer.macro('match_key', { column }).text;
  const cells = Object.entries({ [node.matching.settings.name.source]: detail.name, ...detail.within });
  const tests = cells.map(([column, value]) => `${keyOf(identifier(column))} = ${keyOf(literal(value))}`);
  return (
    session && unlessWrong(session.count(`select count(*) from ${relation(node.name)} where ${tests.join(' and ')}`))
  );
}

/** A name with overrides that contradict each other is left for review. */
function contradictions({ kind, detail }: Override, { decisions }: Facts): string[] {
  const scope = ({ document, name, within = {} }: Override['detail']): string =>
    JSON.stringify([
      document,
      folded(name),
      Object.entries(within)
        .map(([column, value]) => [column, folded(value)])
        .sort(),
    ]);
  const differs = (other: Override): boolean =>
    kind === other.kind
      ? kind === 'pin' && other.detail.key !== detail.key
      : other.detail.key === detail.key || other.detail.key === undefined || detail.key === undefined;
  return inForce(decisions, 'pin', 'forbid')
    .filter((other) => scope(other.detail) === scope(detail) && differs(other))
    .map(
      (other) =>
        `decision ${other.id} ${describeDecision(other)}, so the name is left for review until you run: bluebill undo ${other.id} --reason "…"`,
    );
}
