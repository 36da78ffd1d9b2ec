import { isLosslessNumber, stringify } from 'lossless-json';
import { errorsOf, isFields } from './answer.js';
import { type Cell, csvLine } from './delivery.js';
import type { Point } from './servers.js';

export interface TimedValue {
  readonly Timestamp: string;
  readonly Value: unknown;
  readonly UnitsAbbreviation?: string;
  readonly Good?: boolean;
  readonly Questionable?: boolean;
  readonly Substituted?: boolean;
}

export const VALUE_COLUMNS: readonly string[] = [
  'tag_webid',
  'tag_name',
  'timestamp',
  'value',
  'text_value',
  'digital_state',
  'system_state',
  'state_code',
  'error',
  'quality_good',
  'quality_questionable',
  'quality_substituted',
  'units',
];

interface Parts {
  readonly number?: Cell;
  readonly text?: Cell;
  readonly digital?: string;
  readonly system?: string;
  readonly code?: Cell;
  readonly error?: string;
}

export function valueLine(point: Point, item: TimedValue): string {
  const { number, text, digital, system, code, error } = partsOf(item.Value);
  return csvLine([
    point.WebId,
    point.Name,
    item.Timestamp,
    number,
    text,
    digital,
    system,
    code,
    error,
    item.Good,
    item.Questionable,
    item.Substituted,
    item.UnitsAbbreviation || point.EngineeringUnits,
  ]);
}

/** Any tag can hold a state, whose code must never pass for a measurement. */
function partsOf(value: unknown): Parts {
  if (typeof value === 'number') return { number: value };
  if (isLosslessNumber(value)) return { number: String(value), text: String(value) };
  if (typeof value !== 'object' || value === null) return { text: value as Cell };
  if (isFields(value) && typeof value.Name === 'string') {
    return { [value.IsSystem ? 'system' : 'digital']: value.Name, code: value.Value as Cell };
  }
  const error = errorsOf(value);
  return error ? { error } : { text: stringify(value) };
}
