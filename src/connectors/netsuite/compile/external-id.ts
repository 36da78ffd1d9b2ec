import type { CompileContext } from '../../../compile/context.js';
import { slot } from '../../../compile/slots.js';
import { literal } from '../../../core/sql.js';
import type { PushSettings } from '../../../project/master-schema.js';
import type { IdKind } from './record-types.js';

export type IdMaker = (kind: IdKind, column: string) => string;

/** Gives SQL for the external id of a record of one entity. It depends on the id and the project, never on the push state. */
export function idMaker(entity: string | undefined, settings: PushSettings, { renderer }: CompileContext): IdMaker {
  const pattern = entity ? settings.external_id : settings.external_id.replace(/\{entity\}[-_]?|[-_]\{entity\}$/g, '');
  return (kind, column) => {
    const id = `cast(${column} as varchar)`;
    const values: Readonly<Record<string, string>> = { '{entity}': entity ?? '', '{type}': kind };
    const parts = pattern
      .split(/(\{id\}|\{hash\})/)
      .filter(Boolean)
      .map((part) => {
        if (part === '{id}') return id;
        if (part === '{hash}') return `upper(left(md5(${id}), 16))`;
        return literal(part.replace(/\{\w+\}/g, (name) => values[name] ?? name));
      });
    const form = { id, written: parts.join(' || '), hashed: settings.hashed_ids };
    const external_id = renderer.macro('netsuite_external_id', form).text;
    if (settings.kept_ids === undefined) return external_id;
    return renderer.macro('netsuite_kept_id', { kind, external_id, kept_ids: slot(settings.kept_ids) }).text;
  };
}
