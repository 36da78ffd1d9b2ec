import pg from 'pg';

/** A column's value as the server prints it. Undefined is a TOAST value that did not change, and was not sent. */
export type Value = string | null | undefined;

export interface Field {
  readonly name: string;
  readonly type: number;
}

const UNAVAILABLE = '__debezium_unavailable_value';

const { BOOL, BYTEA, INT2, INT4, INT8, NUMERIC, FLOAT4, FLOAT8, OID, TIMESTAMP, TIMESTAMPTZ } = pg.types.builtins;

/** NaN and infinity stay text, which no contract takes for a number. */
function number(text: string): string {
  return text.charCodeAt(text.length - 1) <= 57 ? text : `"${text}"`;
}

function time(text: string): string {
  return `"${text.replace(' ', 'T').replace(/\+00$/, 'Z')}"`;
}

const FORMATS: ReadonlyMap<number, (text: string) => string> = new Map([
  ...[INT2, INT4, INT8, NUMERIC, FLOAT4, FLOAT8, OID].map((type) => [type, number] as const),
  [TIMESTAMP, time],
  [TIMESTAMPTZ, time],
  [BOOL, (text: string) => String(text === 't')],
  [BYTEA, (text: string) => `"${Buffer.from(text.slice(2), 'hex').toString('base64')}"`],
]);

export function builtInType(name: string): number | undefined {
  return (pg.types.builtins as Readonly<Record<string, number | string>>)[name.toUpperCase()] as number | undefined;
}

/** Makes the function that writes a row as a JSON object, of all its fields or of the chosen ones. */
export function rowWriter(
  fields: readonly Field[],
  isChosen: (index: number) => boolean = () => true,
): (values: readonly Value[]) => string {
  const members = fields
    .map(({ name, type }, index) => ({ index, name, format: FORMATS.get(type) ?? JSON.stringify }))
    .filter(({ index }) => isChosen(index))
    .map((member, place) => ({ ...member, label: `${place > 0 ? ',' : ''}${JSON.stringify(member.name)}:` }));
  return (values) => {
    let json = '{';
    for (const { index, label, format } of members) {
      const value = values[index];
      json += label + (value === null ? 'null' : value === undefined ? `"${UNAVAILABLE}"` : format(value));
    }
    return `${json}}`;
  };
}

/** When and where a change was committed. */
export interface Commit {
  readonly lsn: bigint;
  readonly time: number;
  /** Absent for a snapshot. */
  readonly xid?: number;
}

export type EventWriter = (op: 'r' | 'c' | 'u' | 'd' | 't', row: string, commit: Commit) => string;

/** Makes the function that writes a table's change events, in Debezium's envelope. */
export function eventWriter(db: string, table: { schema: string; name: string }, epoch: number): EventWriter {
  const constant = { connector: 'postgresql', db, schema: table.schema, table: table.name, epoch: epoch || undefined };
  const source = JSON.stringify(constant).slice(0, -1);
  let last: Commit | undefined;
  let ending = '';
  return (op, row, commit) => {
    if (commit !== last) {
      const { lsn, time, xid = null } = commit;
      ending = `"source":${source},"txId":${xid},"lsn":${lsn},"ts_ms":${time},"snapshot":"${xid === null}"},"ts_ms":${time}}`;
      last = commit;
    }
    return op === 'd'
      ? `{"op":"d","before":${row},"after":null,${ending}`
      : `{"op":"${op}","before":null,"after":${row},${ending}`;
  };
}
