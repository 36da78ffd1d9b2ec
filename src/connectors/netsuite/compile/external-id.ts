import type { CompileContext } from '../../../compile/context.js';
import { slot } from '../../../compile/slots.js';
import { literal } from '../../../core/sql.js';
import type { PushSettings } from '../../../project/master-schema.js';
import type { IdKind } from './record-types.js';

export type IdMaker = (kind: IdKind, column: string) => string;

/** The pattern of one entity's records of one kind, as fixed texts, `{id}` and `{hash}`. */
export function idParts(entity: string | undefined, kind: IdKind, { external_id }: PushSettings): string[] {
  const pattern = entity ? external_id : external_id.replace(/\{entity\}[-_]?|[-_]\{entity\}$/g, '');
  const values: Readonly<Record<string, string>> = { '{entity}': entity ?? '', '{type}': kind };
  return pattern
    .split(/(\{id\}|\{hash\})/)
    .filter(Boolean)
    .map((part) => part.replace(/\{\w+\}/g, (name) => values[name] ?? name));
}

/** Gives SQL for the external id of a record of one entity. It depends on the id and the project, never on the push state. */
export function idMaker(
  entity: string | undefined,
  settings: PushSettings,
  { renderer }: Pick<CompileContext, 'renderer'>,
): IdMaker {
  return (kind, column) => {
    const id = `cast(${column} as varchar)`;
    const parts = idParts(entity, kind, settings).map((part) => {
      if (part === '{id}') return id;
      if (part === '{hash}') return `upper(left(md5(${id}), 16))`;
      return literal(part);
    });
    const form = { id, written: parts.join(' || '), hashed: settings.hashed_ids };
    const external_id = renderer.macro('netsuite_external_id', form).text;
    if (settings.kept_ids === undefined) return external_id;
    return renderer.macro('netsuite_kept_id', { kind, external_id, kept_ids: slot(settings.kept_ids) }).text;
  };
}
