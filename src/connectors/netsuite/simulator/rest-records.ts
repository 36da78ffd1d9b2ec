import { isLosslessNumber, LosslessNumber } from 'lossless-json';
import { COUNTRY_OF_CODE } from './countries.js';
import { type Fields, fieldsIn, filled, isFields, listIn, Rejection, type Value } from './record.js';
import { fieldsOf, hasFields, isScriptId, LISTS, type SchemaField } from './schema.js';

export type Json = Readonly<Record<string, unknown>>;

const IRREGULAR_NAMES: Readonly<Record<string, string>> = {
  addressbookList: 'addressBook',
  addressbookAddress: 'addressBookAddress',
  currencyList: 'currencyList',
  revReclassFXAccount: 'revReclassFxAccount',
  minimumQuantity: 'minimumquantity',
  maximumQuantity: 'maximumquantity',
  enforceMinQtyInternally: 'enforceminqtyinternally',
};

/** A sublist goes without the `List` of its SOAP name. */
export function restNameOf({ name, type }: SchemaField): string {
  return IRREGULAR_NAMES[name] ?? (LISTS[type] ? name.replace(/List$/, '') : name);
}

export function objectIn(value: unknown): Json {
  return isFields(value) ? value : {};
}

/** Throws a Rejection for a wrong value. Unless it is asked to be strict, NetSuite drops a field that it does not know. */
export function readFields(owner: string, json: Json, isStrict: boolean): Fields {
  const fields: Record<string, Value> = {};
  const unread = new Set(Object.keys(json));
  for (const field of fieldsOf(owner).values()) {
    const name = restNameOf(field);
    if (field.type === 'custom' || field.isComputed || !unread.delete(name)) continue;
    fields[field.name] = json[name] === null ? null : readValue(field.name, field.type, json[name], isStrict);
  }
  for (const name of unread) {
    if (isScriptId(name))
      fields.customFieldList = { ...fieldsIn(fields.customFieldList), [name]: readCustom(name, json[name]) };
    else if (isStrict) throw new Rejection('NONEXISTENT_FIELD', `Unknown field ${name}.`);
  }
  return fields;
}

function readValue(name: string, type: string, given: unknown, isStrict: boolean): Value {
  function valid(isValid: boolean, value: Value): Value {
    if (!isValid) throw new Rejection('INVALID_CONTENT', `Invalid value for ${name}.`);
    return value;
  }
  const { id, externalId, items } = objectIn(given);
  const list = LISTS[type];
  if (list) {
    const lines = Array.isArray(items) ? items.map((one) => readValue(name, list[1], one, isStrict)) : null;
    return valid(lines !== null, lines);
  }
  if (hasFields(type)) return readFields(type, objectIn(given), isStrict);
  // In REST these two are references.
  if (name === 'undepFunds') return valid(id === 'T' || id === 'F', id === 'T');
  if (name === 'doc') return valid(typeof id === 'string', String(id));
  switch (type) {
    case 'ref': {
      const reference = id === undefined ? { externalId: String(externalId) } : { internalId: String(id) };
      return valid(typeof (id ?? externalId) === 'string', reference);
    }
    case 'country':
      return valid(COUNTRY_OF_CODE.has(String(id)), String(id));
    case 'double':
    case 'long':
      return valid(isLosslessNumber(given), String(given));
    case 'date':
      return valid(/^\d{4}-\d\d-\d\d$/.test(String(given)), String(given));
    case 'bool':
      return valid(typeof given === 'boolean', given === true);
    default:
      return valid(typeof given === 'string', String(given));
  }
}

function readCustom(name: string, given: unknown): Value {
  if (isLosslessNumber(given)) return { number: String(given) };
  if (given === null || typeof given === 'string' || typeof given === 'boolean') return given;
  return readValue(name, 'ref', given, true);
}

export function writeFields(owner: string, { customFieldList, ...fields }: Fields): Json {
  const known = fieldsOf(owner);
  const own = filled(fields).flatMap(([name, value]) => {
    const field = known.get(name);
    return field ? [[restNameOf(field), writeValue(name, field.type, value)]] : [];
  });
  const custom = filled(fieldsIn(customFieldList)).map(([scriptId, value]) => [scriptId, writeCustom(value)]);
  return Object.fromEntries([...own, ...custom]);
}

function writeValue(name: string, type: string, value: Value): unknown {
  const list = LISTS[type];
  if (list) return { items: listIn(value).map((one) => writeValue(name, list[1], one)) };
  if (hasFields(type)) return writeFields(type, fieldsIn(value));
  if (name === 'undepFunds') return { id: value ? 'T' : 'F' };
  if (name === 'status') return { id: value, refName: value };
  if (name === 'doc' || type === 'country') return { id: value };
  if (type === 'ref') return writeReference(fieldsIn(value));
  return type === 'double' || type === 'long' ? new LosslessNumber(String(value)) : value;
}

function writeReference({ internalId, externalId }: Fields): Json {
  return internalId === undefined ? { externalId } : { id: internalId };
}

function writeCustom(value: Value): unknown {
  if (!isFields(value)) return value;
  const number = value.number ?? value.integer;
  return number === undefined ? (value.timestamp ?? writeReference(value)) : new LosslessNumber(String(number));
}
