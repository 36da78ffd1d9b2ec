import { literal, subquery } from '../../core/sql.js';
import { payloadPath } from '../../push/erased.js';
import type { DocumentQueries } from '../../push/records/job.js';

// NetSuite refuses a customer or an item without a name, and some accounts a name that another has. So an erased one is
// named for its external id.

const PREFIX = 'Erased ';

interface Required {
  readonly longest: number;
  /** Absent when it is required of companies and persons alike. */
  readonly ofPerson?: boolean;
}

const REQUIRED: ReadonlyMap<string, Required> = new Map([
  ['companyName', { longest: 83, ofPerson: false }],
  ['firstName', { longest: 32, ofPerson: true }],
  ['lastName', { longest: 32, ofPerson: true }],
  ['entityId', { longest: 83 }],
  ['itemId', { longest: 250 }],
]);

/** Undefined for a field that may be empty. */
export function placeholderOf(field: string, externalId: string, isPerson: boolean): string | undefined {
  const required = REQUIRED.get(field);
  return required && (required.ofPerson ?? isPerson) === isPerson
    ? Array.from(PREFIX + externalId)
        .slice(0, required.longest)
        .join('')
    : undefined;
}

/** A document's records, with a placeholder in each required field that an erasure has emptied. */
export function withPlaceholders({ sql, erased }: DocumentQueries): string {
  const fields = [...REQUIRED].filter(([name]) => erased?.columns.some((one) => payloadPath(one).join() === name));
  if (!erased || fields.length === 0) return sql;
  const named = fields.reduce((payload, [name, { longest, ofPerson }]) => {
    const isRequired = ofPerson === undefined ? 'true' : `contains(payload, '"isPerson":true') = ${ofPerson}`;
    const value = `cast(to_json(left(${literal(PREFIX)} || external_id, ${longest})) as varchar)`;
    return `replace(${payload}, '"${name}":null', '"${name}":' || coalesce(if(${isRequired}, ${value}, null), 'null'))`;
  }, 'payload');
  const isErased = `(entity_code, source_id) in (select (entity_code, source_id) from ${subquery(erased.loadedSql)})`;
  return `select * replace (if(${isErased}, ${named}, payload) as payload) from ${subquery(sql)}`;
}
