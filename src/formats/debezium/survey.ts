import type { ReadingSettings } from '../settings.js';

type Json = Record<string, unknown>;

/** How a Kafka Connect schema describes a column. */
export interface Field {
  readonly name?: string;
  readonly parameters?: { readonly scale?: string };
}

/** `other` is no row of this table: a tombstone, a heartbeat, a transaction's bounds, or another table's event. */
export type Verdict = 'event' | 'other' | { readonly problem: string };

const ROW_OPS: readonly string[] = ['c', 'u', 'r'];
const OPS: readonly string[] = [...ROW_OPS, 'd', 't'];

function isObject(value: unknown): value is Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** What some events show of a file's shape. It looks at names only; the values are read by SQL. */
export class Survey {
  /** Each list of column names that a row had, by its JSON. */
  readonly shapes = new Map<string, readonly string[]>();
  /** The fields of each schema, by the JSON of the schema's list of fields. */
  readonly schemas = new Map<string, ReadonlyMap<string, Field>>();
  /** `db.schema.table`, with absent parts empty, and whether it is the feed's. */
  readonly tables = new Map<string, boolean>();
  hasRows = false;
  hasBare = false;
  hasWrapped = false;

  constructor(private readonly settings: ReadingSettings) {}

  /** The tables whose events are taken, without the database where there is a schema. */
  get taken(): string[] {
    const names = [...this.tables].filter(([, isTaken]) => isTaken).map(([name]) => shortName(name));
    return [...new Set(names)].filter(Boolean);
  }

  look(message: unknown): Verdict {
    const isWrapped = isObject(message) && 'payload' in message && !('op' in message);
    const event = isWrapped ? message.payload : message;
    if (event === null) return 'other';
    if (!isObject(event)) return { problem: 'is not a JSON object' };
    if (typeof event.poison === 'string') return { problem: event.poison };
    if (event.op === 'm' || isBookkeeping(event)) return 'other';
    if (typeof event.op !== 'string' || !OPS.includes(event.op)) {
      return {
        problem: 'op' in event ? 'has an unknown op' : 'is no change event: it has no op. Plain rows are format: jsonl',
      };
    }
    if (!this.#isTaken(isObject(event.source) ? event.source : {})) return 'other';
    const row = event.op === 'd' ? event.before : event.after;
    const hasRow = ROW_OPS.includes(event.op);
    if (!isObject(row) && (hasRow || (row ?? null) !== null)) return { problem: 'has no row in it' };

    this.hasRows ||= hasRow;
    this.hasBare ||= !isWrapped;
    this.hasWrapped ||= isWrapped;
    const names = Object.keys(row ?? {});
    this.shapes.set(JSON.stringify(names), names);
    if (isWrapped) this.#noteSchema(message.schema);
    return 'event';
  }

  #isTaken({ db, schema, table }: Json): boolean {
    const name = [db, schema, table].map((part) => (typeof part === 'string' ? part : '')).join('.');
    let isTaken = this.tables.get(name);
    if (isTaken === undefined) {
      const wanted = this.settings.table?.toLowerCase();
      const forms = [table, shortName(name), name].map((form) => String(form).toLowerCase());
      isTaken = wanted === undefined || typeof table !== 'string' || forms.includes(wanted);
      this.tables.set(name, isTaken);
    }
    return isTaken;
  }

  #noteSchema(schema: unknown): void {
    const parts = isObject(schema) && Array.isArray(schema.fields) ? schema.fields : [];
    // An envelope's schema starts with `before`, which has the fields of `after`.
    const fields: unknown = parts[0]?.fields;
    if (!Array.isArray(fields)) return;
    const text = JSON.stringify(fields);
    if (!this.schemas.has(text))
      this.schemas.set(text, new Map(fields.filter(isObject).map((field) => [String(field.field), field])));
  }
}

export function shortName(full: string): string {
  return full.split('.').filter(Boolean).slice(-2).join('.');
}

function isBookkeeping(event: Json): boolean {
  if ('op' in event) return false;
  const isHeartbeat = 'ts_ms' in event && Object.keys(event).every((key) => /^ts_.s$|^kafka$/.test(key));
  const isBound = 'event_count' in event && (event.status === 'BEGIN' || event.status === 'END');
  return isHeartbeat || isBound || ('ddl' in event && 'source' in event);
}
