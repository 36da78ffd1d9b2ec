import type { CompiledProject, PushedDocument } from '../compile/compiled.js';
import { type Decision, type DecisionOf, inForce } from '../store/decisions/decision.js';

export type Close = DecisionOf<'close'>['detail'];

/** A close without an entity is for all, and it alone reaches a contract that has none. */
export function closesEntity({ entity }: Close, entityCode: string | undefined): boolean {
  return entity === undefined || entity.toLowerCase() === entityCode?.toLowerCase();
}

/** The ids of the closes in force for any of a document's entities. */
export function closesOf({ entities }: PushedDocument, decisions: readonly Decision[]): number[] {
  return inForce(decisions, 'close')
    .filter(({ detail }) => entities.some((entity) => closesEntity(detail, entity)))
    .map(({ id }) => id);
}

export function entityCodes({ project }: CompiledProject): string[] {
  return [...new Set(project.feeds.flatMap(({ contract }) => contract.entity_code ?? []))];
}

/** A close that names an entity stops working when that entity gets another code. */
export function strayCloses(compiled: CompiledProject, decisions: readonly Decision[]): string[] {
  const codes = entityCodes(compiled);
  return inForce(decisions, 'close')
    .filter(({ detail }) => detail.entity !== undefined && !codes.some((code) => closesEntity(detail, code)))
    .map(
      ({ id, detail: { through, entity } }) =>
        `decision ${id} closes entity ${entity}, which no contract has now. If it has a new code, run: ` +
        `bluebill close --through ${through} --entity CODE --reason "…"; then run: bluebill undo ${id} --reason "…"`,
    );
}
