import { STATUS_CODES } from 'node:http';
import { isLosslessNumber } from 'lossless-json';
import { type Field, SCRIPT_ID, type Shape, shapeOf } from '../compile/fields.js';
import { TYPE_NAMES, typeNamed, wireName } from '../compile/record-types.js';
import { COUNTRY_NAMES } from '../countries.js';
import { ASSERTION_TYPE } from '../rest/authorize.js';
import {
  fromJson,
  type Json,
  jsonText,
  objectIn,
  objectsIn,
  parseJson,
  QUERY_PATH,
  RECORD_PATH,
  restName,
  TOKEN_PATH,
  toJson,
} from '../rest/json.js';
import { QUERY_SOURCES } from '../rest/transport.js';
import { LOOKUP_SIZE, type RecordKey } from '../transport.js';
import { TOKEN_SECONDS } from './authenticator.js';
import { orRejected, type SimulatedReply, type SimulatedRequest, save, type World } from './exchange.js';
import { Rejection, remove, storedAs } from './rules.js';

const RECORD_URL = new RegExp(`^${RECORD_PATH}/(\\w+)/eid:([\\w-]+)$`);
const QUERY = /^select id, externalid from (.*) upper\(externalid\) in \(([?,]+)\)$/;

export function answerRest(world: World, request: SimulatedRequest): SimulatedReply {
  const { method, url, headers, fault } = request;
  if (url.pathname === TOKEN_PATH) return grant(world, request);
  if (!world.gatekeeper.admitsRequest(headers.authorization ?? '', method, url)) {
    return error(401, 'INVALID_LOGIN', 'Invalid login attempt.');
  }
  if (fault === 'busy') return error(429, 'CONCURRENCY_LIMIT_EXCEEDED', 'The concurrent request limit is exceeded.');
  if (fault === 'forbidden') return error(403, 'INSUFFICIENT_PERMISSION', 'The role may not do this.');
  if (fault) return error(500, 'UNEXPECTED_ERROR', 'An unexpected error occurred.');
  return orRejected(
    () => (url.pathname === QUERY_PATH ? query(world, request) : answerRecord(world, request)),
    ({ code, message }) =>
      code === 'RCRD_DSNT_EXIST' ? error(404, 'NONEXISTENT_ID', message) : error(400, code, message),
  );
}

function grant({ gatekeeper }: World, { url, body }: SimulatedRequest): SimulatedReply {
  const form = new URLSearchParams(body);
  const isAsked =
    form.get('grant_type') === 'client_credentials' && form.get('client_assertion_type') === ASSERTION_TYPE;
  const access_token = isAsked && gatekeeper.grant(form.get('client_assertion') ?? '', url);
  if (!access_token) return json(400, { error: 'invalid_grant' });
  return json(200, { access_token, expires_in: String(TOKEN_SECONDS), token_type: 'Bearer' });
}

function query({ account }: World, { headers, body }: SimulatedRequest): SimulatedReply {
  const { q, params } = parseJson(body);
  const [, source, marks = ''] = QUERY.exec(String(q)) ?? [];
  const type = TYPE_NAMES.find((name) => QUERY_SOURCES[name] === source);
  const ids = Array.isArray(params) ? params.map(String) : [];
  if (headers.prefer !== 'transient' || !type || marks.split(',').length !== ids.length || ids.length > LOOKUP_SIZE) {
    throw new Rejection('INVALID_PARAMETER', 'Invalid search query.');
  }
  const items = [...new Set(ids)]
    .flatMap((externalId) => account.find({ type, externalId }) ?? [])
    .filter((record) => record.type === type)
    .map(({ internalId, externalId }) => ({ id: internalId, externalid: externalId }));
  return json(200, { items, count: items.length, offset: 0, hasMore: false, totalResults: items.length });
}

function answerRecord(world: World, request: SimulatedRequest): SimulatedReply {
  const { method, url } = request;
  const [, written, externalId = ''] = RECORD_URL.exec(url.pathname) ?? [];
  const type = typeNamed(written);
  if (!type) throw new Rejection('INVALID_REQUEST', 'The record type or external id is invalid.');
  const key = { type, externalId };
  if (method === 'PUT') return put(world, key, request);
  if (method === 'DELETE') {
    remove(world.account, key);
    return { status: 204 };
  }
  const stored = storedAs(world.account, key);
  const isExpanded = url.searchParams.get('expandSubResources') === 'true';
  const fields = Object.entries(stored.fields).filter(([, value]) => isExpanded || !Array.isArray(value));
  return json(200, {
    id: stored.internalId,
    externalId: stored.externalId,
    ...toJson(shapeOf(type), Object.fromEntries(fields)),
  });
}

function put(world: World, key: RecordKey, { url, headers, body }: SimulatedRequest): SimulatedReply {
  if (world.settings.sink.includes(key.externalId))
    throw new Rejection('INVALID_CONTENT', 'The record cannot be read.');
  const shape = shapeOf(key.type);
  const sent = parseJson(body);
  checkFields(shape, sent, headers['x-netsuite-propertynamevalidation'] === 'error');
  const named = url.searchParams.get('replace')?.split(',') ?? [];
  const replaced = new Set([...shape.fields.keys()].filter((name) => named.includes(restName(name))));
  const { internalId } = save(world, { ...key, fields: fromJson(shape, sent) }, replaced);
  return { status: 204, headers: { location: `${url.origin}${RECORD_PATH}/${wireName(key.type)}/${internalId}` } };
}

/** Unless it is asked to be strict, NetSuite drops a field that it does not know. */
function checkFields(shape: Shape, sent: Json, isStrict: boolean): void {
  for (const [name, value] of Object.entries(sent)) {
    const [, field] = [...shape.fields].find(([own]) => restName(own) === name) ?? [];
    if (!field && isStrict && !SCRIPT_ID.test(name)) throw new Rejection('NONEXISTENT_FIELD', `Unknown field ${name}.`);
    if (field && value !== null && !fits(name, field, value, isStrict)) {
      throw new Rejection('INVALID_CONTENT', `Invalid value for ${name}.`);
    }
  }
}

function fits(name: string, field: Field, value: unknown, isStrict: boolean): boolean {
  const { id, externalId, items } = objectIn(value);
  if (name === 'undepFunds') return id === 'T' || id === 'F';
  switch (field.kind) {
    case 'record':
      checkFields(field.shape, objectIn(value), isStrict);
      return true;
    case 'list':
      return Array.isArray(items) && objectsIn(items).every((one) => fits(name, field.of, one, isStrict));
    case 'reference':
    case 'document':
      return typeof (id ?? externalId) === 'string';
    case 'country':
      return COUNTRY_NAMES.has(String(id));
    case 'number':
    case 'integer':
      return isLosslessNumber(value);
    case 'date':
      return /^\d{4}-\d\d-\d\d$/.test(String(value));
    default:
      return typeof value === (field.kind === 'boolean' ? 'boolean' : 'string');
  }
}

function json(status: number, body: Json): SimulatedReply {
  return { status, headers: { 'content-type': 'application/json' }, body: jsonText(body) };
}

function error(status: number, code: string, detail: string): SimulatedReply {
  return json(status, { title: STATUS_CODES[status], status, 'o:errorDetails': [{ detail, 'o:errorCode': code }] });
}
