import type { Field, Value } from './events.js';

// Version 1 of pgoutput's messages, in which a transaction is sent whole, once it has committed.

export interface RelationField extends Field {
  /** Part of the replica identity. */
  readonly isKey: boolean;
}

/** The row as it was: only its key, unless the replica identity is full. */
export interface OldRow {
  readonly isWhole: boolean;
  readonly values: Value[];
}

export type Message =
  | { readonly kind: 'begin'; readonly lsn: bigint; readonly time: number; readonly xid: number }
  | { readonly kind: 'commit'; readonly end: bigint }
  | { readonly kind: 'relation'; readonly oid: number; readonly fields: readonly RelationField[] }
  /** For a domain, `name` is that of the type under it. */
  | { readonly kind: 'type'; readonly oid: number; readonly isBuiltIn: boolean; readonly name: string }
  | { readonly kind: 'change'; readonly op: 'c' | 'u' | 'd'; readonly oid: number; old?: OldRow; values?: Value[] }
  | { readonly kind: 'truncate'; readonly oids: readonly number[] }
  | { readonly kind: 'other' };

const EPOCH_2000_MS = Date.UTC(2000, 0, 1);

/** The server counts microseconds since 2000. */
export function timeAt(bytes: Buffer, at: number): number {
  return Number(bytes.readBigInt64BE(at) / 1000n) + EPOCH_2000_MS;
}

class Cursor {
  constructor(
    private readonly bytes: Buffer,
    private at: number,
  ) {}

  skip(count: number): number {
    this.at += count;
    if (this.at > this.bytes.length) throw new Error('a replication message is cut short');
    return this.at - count;
  }

  letter(): string {
    return String.fromCharCode(this.int(1));
  }

  int(size: number): number {
    return this.bytes.readUIntBE(this.skip(size), size);
  }

  lsn(): bigint {
    return this.bytes.readBigUInt64BE(this.skip(8));
  }

  text(length: number): string {
    return this.bytes.toString('utf8', this.skip(length), this.at);
  }

  name(): string {
    const end = this.bytes.indexOf(0, this.at);
    return this.text((end < 0 ? this.bytes.length : end) + 1 - this.at).slice(0, -1);
  }

  row(): Value[] {
    const values: Value[] = [];
    for (let left = this.int(2); left > 0; left--) {
      const kind = this.letter();
      if (!'tnu'.includes(kind)) throw new Error(`a replication message has a value of the unknown kind ${kind}`);
      values.push(kind === 't' ? this.text(this.int(4)) : kind === 'n' ? null : undefined);
    }
    return values;
  }
}

export function parseMessage(bytes: Buffer, start: number): Message {
  const cursor = new Cursor(bytes, start);
  const letter = cursor.letter();
  switch (letter) {
    case 'B':
      return { kind: 'begin', lsn: cursor.lsn(), time: timeAt(bytes, cursor.skip(8)), xid: cursor.int(4) };
    case 'C':
      cursor.skip(9);
      return { kind: 'commit', end: cursor.lsn() };
    case 'R':
      return parseRelation(cursor);
    case 'Y':
      return { kind: 'type', oid: cursor.int(4), isBuiltIn: cursor.name() === '', name: cursor.name() };
    case 'I':
    case 'U':
    case 'D':
      return parseChange(cursor, letter === 'I' ? 'c' : letter === 'U' ? 'u' : 'd');
    case 'T': {
      const length = cursor.int(4);
      cursor.skip(1);
      return { kind: 'truncate', oids: Array.from({ length }, () => cursor.int(4)) };
    }
    case 'O':
    case 'M':
      return { kind: 'other' };
    default:
      throw new Error(`the server sent a replication message of the unknown kind ${letter}`);
  }
}

function parseRelation(cursor: Cursor): Message {
  const oid = cursor.int(4);
  cursor.name();
  cursor.name();
  cursor.skip(1);
  const fields = Array.from({ length: cursor.int(2) }, () => {
    const field = { isKey: (cursor.int(1) & 1) === 1, name: cursor.name(), type: cursor.int(4) };
    cursor.skip(4);
    return field;
  });
  return { kind: 'relation', oid, fields };
}

function parseChange(cursor: Cursor, op: 'c' | 'u' | 'd'): Message {
  const oid = cursor.int(4);
  const first = cursor.letter();
  const old = first === 'N' ? undefined : { isWhole: first === 'O', values: cursor.row() };
  if (old && op === 'u') cursor.skip(1);
  return { kind: 'change', op, oid, old, values: op === 'd' ? undefined : cursor.row() };
}
