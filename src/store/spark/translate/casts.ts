import type { Scope } from './scope.js';
import { commonType, isNumber, refuse, TEXT, type Type, text, truth, typed, type Value } from './value.js';

/** A cast with DuckDB's result. Spark cuts a fraction off where DuckDB rounds it, and prints doubles in its own way. */
export function cast(value: Value, to: Type, scope: Scope, isTry = scope.isTry): Value {
  const from = value.type;
  if (from.kind === to.kind && (from.name === to.name || to.name === undefined)) return value;
  if (from.kind === 'unknown' && (!to.name || to.kind === 'text' || to.kind === 'boolean'))
    return { sql: value.sql, type: to };
  const name = to.name ?? refuse(`a cast to ${to.kind}`);
  const verb = isTry ? 'try_cast' : 'cast';
  const plain = (inner: Value | string): Value => typed(to)`${verb}(${inner} as ${name})`;
  if (value.constant === null) return { ...plain(value), constant: null };
  if (to.kind === 'boolean' && (value.constant === 't' || value.constant === 'f')) return truth(value.constant === 't');
  if (to.kind === 'text') return asText(value, scope);
  if (typeof value.constant === 'number' && to.kind === 'integer' && Math.abs(value.constant) < 128)
    return { ...plain(value), constant: value.constant };
  if (from.kind === 'text' && ['list', 'map', 'struct'].includes(to.kind)) refuse(`a cast from text to a ${to.kind}`);

  if (to.kind === 'integer') {
    if (from.kind === 'text') return plain(`${verb}(${value.sql} as decimal(38,0))`);
    if (from.kind === 'decimal') return plain(`round(${value.sql}, 0)`);
    if (from.kind === 'double') return plain(`rint(${value.sql})`);
  }
  if (to.kind === 'decimal' && from.kind === 'double') {
    const scale = /,(\d+)\)$/.exec(name)?.[1];
    return plain(`${verb}(round(${value.sql} * 1e${scale}, 0) as decimal(${37 - Number(scale)},0)) * 1e-${scale}BD`);
  }
  return plain(value);
}

export function asText(value: Value, scope: Scope): Value {
  const { kind } = value.type;
  if (kind === 'text') return value;
  if (typeof value.constant === 'number') return text(String(value.constant));
  if (kind === 'double') return scope.call('double_as_text', [value]);
  if (kind === 'instant') return typed(TEXT)`concat(cast(${value} as string), '+00')`;
  // Only generated SQL comes here, to compare rows. In JSON, no two different ones read the same.
  if (kind === 'struct' && value.type.fields?.[0]?.name === '_1')
    return typed(TEXT)`to_json(${value}, map('timestampNTZFormat', 'yyyy-MM-dd HH:mm:ss.SSSSSS'))`;
  if (['list', 'map', 'struct', 'interval', 'blob'].includes(kind)) refuse(`a cast from a ${kind} to text`);
  return typed(TEXT)`cast(${value} as string)`;
}

/** Brings a value to the kind of a common type. Numbers widen in the same way on both engines. */
export function coerced(value: Value, to: Type, scope: Scope): Value {
  const from = value.type;
  if (from.kind === to.kind || from.kind === 'null' || to.kind === 'unknown') return value;
  if (isNumber(from) && isNumber(to)) return value;
  if (from.kind === 'text' && !to.name && isNumber(to))
    return cast(value, { kind: 'decimal', name: 'decimal(38,10)' }, scope);
  return cast(value, to, scope);
}

export function alike(values: readonly Value[], scope: Scope): { type: Type; values: Value[] } {
  const type = commonType(values);
  return { type, values: values.map((value) => coerced(value, type, scope)) };
}
