import { isLosslessNumber, LosslessNumber, parse, stringify } from 'lossless-json';
import { READ_BACK_FIELDS } from '../compile/field-lists.js';
import { type Field, SCRIPT_ID, type Shape, shapeOf } from '../compile/fields.js';
import { type RecordType, wireName } from '../compile/record-types.js';
import { customValue } from '../custom-fields.js';
import { entriesOf, type Fields, fieldsIn, listIn, type Outgoing, type RecordKey, type Value } from '../transport.js';

export type Json = Readonly<Record<string, unknown>>;

const RECORD_PATH = '/services/rest/record/v1';
export const QUERY_PATH = '/services/rest/query/v1/suiteql';
export const TOKEN_PATH = '/services/rest/auth/oauth2/v1/token';

const REST_NAMES: Readonly<Record<string, string>> = {
  itemList: 'item',
  applyList: 'apply',
  subsidiaryList: 'subsidiary',
  addressbookList: 'addressBook',
  addressbookAddress: 'addressBookAddress',
  revReclassFXAccount: 'revReclassFxAccount',
  enforceMinQtyInternally: 'enforceminqtyinternally',
  minimumQuantity: 'minimumquantity',
  maximumQuantity: 'maximumquantity',
};

function restName(name: string): string {
  return REST_NAMES[name] ?? name;
}

export function recordPath({ type, externalId }: RecordKey): string {
  return `${RECORD_PATH}/${wireName(type)}/eid:${encodeURIComponent(externalId)}`;
}

/** Without `replace`, NetSuite would add the lines to those that it has. */
export function upsertRequest(record: Outgoing): { readonly path: string; readonly body: string } {
  const shape = shapeOf(record.type);
  const replaced = entriesOf(record.fields)
    .filter(([name]) => shape.fields.get(name)?.kind === 'list' && name !== 'applyList')
    .map(([name]) => restName(name));
  return {
    path: recordPath(record) + (replaced.length > 0 ? `?replace=${replaced.join(',')}` : ''),
    // Numbers keep every digit.
    body: stringify(toJson(shape, record.fields)) ?? '',
  };
}

/** Anything but an object gives an empty one. */
export function parseJson(text: string): Json {
  try {
    return objectIn(parse(text));
  } catch {
    return {};
  }
}

function objectIn(value: unknown): Json {
  return typeof value === 'object' && value !== null ? (value as Json) : {};
}

export function objectsIn(value: unknown): Json[] {
  return Array.isArray(value) ? value.map(objectIn) : [];
}

function toJson(shape: Shape, fields: Fields): Json {
  const json: Record<string, unknown> = {};
  for (const [name, value] of entriesOf(fields)) {
    const field = shape.fields.get(name);
    if (field?.kind === 'custom') {
      for (const [id, typed] of entriesOf(fieldsIn(value))) json[id] = typed === null ? null : customJson(typed);
    } else if (field) json[restName(name)] = fieldJson(name, field, value);
  }
  return json;
}

function fieldJson(name: string, field: Field, value: Value): unknown {
  if (field.kind === 'list') return { items: listIn(value).map((one) => fieldJson(name, field.of, one)) };
  if (value === null) return null;
  if (name === 'undepFunds') return { id: value ? 'T' : 'F' };
  switch (field.kind) {
    case 'record':
      return toJson(field.shape, fieldsIn(value));
    case 'reference': {
      const { internalId, externalId } = fieldsIn(value);
      return internalId === undefined ? { externalId } : { id: internalId };
    }
    case 'country':
    case 'document':
      return { id: value };
    case 'number':
    case 'integer':
      return new LosslessNumber(String(value));
    default:
      return value;
  }
}

function customJson(typed: Value): unknown {
  const { kind, value } = customValue(typed);
  return kind === 'timestamp' ? value : fieldJson('', { kind }, value);
}

export function recordFrom(type: RecordType, json: Json): Fields {
  // A status comes as a reference, whose name is what SOAP gives.
  const computed = READ_BACK_FIELDS.filter((name) => (json[name] ?? null) !== null).map((name) => [
    name,
    String(objectIn(json[name]).refName ?? json[name]),
  ]);
  return { ...fromJson(shapeOf(type), json), ...Object.fromEntries(computed) };
}

/** The fields of a record that can be pushed. The others are passed over. */
export function fromJson(shape: Shape, json: Json): Fields {
  const fields: Record<string, Value> = {};
  for (const [name, field] of shape.fields) {
    const value = json[restName(name)];
    if (value !== undefined) fields[name] = fieldFrom(name, field, value);
  }
  const custom = Object.entries(json).filter(([name]) => SCRIPT_ID.test(name));
  if (custom.length > 0) fields.customFieldList = Object.fromEntries(custom.map(([id, one]) => [id, customFrom(one)]));
  return fields;
}

function fieldFrom(name: string, field: Field, value: unknown): Value {
  if (value === null || typeof value === 'boolean') return value;
  const json = objectIn(value);
  if (name === 'undepFunds') return json.id === 'T';
  if (field.kind === 'list') return objectsIn(json.items).map((one) => fieldFrom(name, field.of, one));
  if (field.kind === 'record') return fromJson(field.shape, json);
  if (field.kind !== 'reference') return String(json.id ?? value);
  return json.id === undefined ? { externalId: String(json.externalId) } : { internalId: String(json.id) };
}

function customFrom(value: unknown): Value {
  if (isLosslessNumber(value)) return { number: String(value) };
  return fieldFrom('', { kind: typeof value === 'object' ? 'reference' : 'text' }, value);
}
