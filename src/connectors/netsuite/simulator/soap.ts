import { messageOf } from '../../../core/diagnostics.js';
import { type Field, type Shape, shapeOf } from '../compile/fields.js';
import { typeNamed } from '../compile/record-types.js';
import { COUNTRY_NAMES } from '../countries.js';
import { baseRef, envelope } from '../soap/envelope.js';
import { readFields } from '../soap/read.js';
import { recordXml } from '../soap/write.js';
import { child, childrenNamed, parseXml, tag, textTag, type XmlElement } from '../soap/xml.js';
import type { RecordKey } from '../transport.js';
import { orRejected, type SimulatedReply, type SimulatedRequest, save, type World } from './exchange.js';
import { Rejection, remove, storedAs } from './rules.js';

const MOST_RECORDS: Readonly<Record<string, number>> = { upsertList: 100, deleteList: 200, getList: 1000 };
const HEADERS = { 'content-type': 'text/xml; charset=utf-8' };
const SUCCESS = tag('core:status', '', { isSuccess: 'true' });
const PACIFIC_DAY = new Intl.DateTimeFormat('sv', { timeZone: 'America/Los_Angeles' });
const COUNTRIES = new Set(COUNTRY_NAMES.values());
const SPELLINGS: Partial<Record<Field['kind'], RegExp>> = {
  number: /^-?\d+(\.\d+)?(e[-+]?\d+)?$/i,
  integer: /^-?\d+$/,
  document: /^\d+$/,
  boolean: /^(true|false|0|1)$/,
  date: /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[-+]\d\d:\d\d)?$/,
};

export function answerSoap(world: World, request: SimulatedRequest): SimulatedReply {
  let root: XmlElement;
  try {
    root = parseXml(request.body);
  } catch (error) {
    return fault(`org.xml.sax.SAXParseException: ${messageOf(error)}`);
  }
  const passport = child(root, 'Header', 'tokenPassport');
  const given = Object.fromEntries(passport?.children.map(({ name, text }) => [name, text]) ?? []);
  if (!world.gatekeeper.admitsPassport({ ...child(passport, 'signature')?.attributes, ...given })) {
    return fault('Invalid login attempt.', 'invalidCredentialsFault', 'USER_ERROR');
  }
  if (request.fault === 'busy') {
    return fault(
      'The concurrent request limit is exceeded.',
      'exceededConcurrentRequestLimitFault',
      'WS_REQUEST_BLOCKED',
    );
  }
  if (request.fault === 'forbidden')
    return fault('The role may not do this.', 'insufficientPermissionFault', 'INSUFFICIENT_PERMISSION');
  if (request.fault) return fault('An unexpected error occurred.', 'unexpectedErrorFault', 'UNEXPECTED_ERROR');

  const { name = '', children: entries = [] } = child(root, 'Body')?.children[0] ?? {};
  const most = MOST_RECORDS[name];
  if (!most || String(request.headers.soapaction).replaceAll('"', '') !== name)
    return fault(`No such operation '${name}'`);
  if (entries.length > most) return fault('Too many records.', 'exceededRecordCountFault', 'MAX_RCRDS_EXCEEDED');
  try {
    if (name === 'upsertList') for (const entry of entries) checkRecord(world, entry);
  } catch (error) {
    return fault(`org.xml.sax.SAXException: ${messageOf(error)}`);
  }
  const kind = name === 'getList' ? 'read' : 'write';
  const answers = entries.map((entry) =>
    tag(
      `msg:${kind}Response`,
      orRejected(() => answerEntry(world, name, entry), failure),
    ),
  );
  const list = tag(`msg:${kind}ResponseList`, SUCCESS + answers.join(''));
  return { status: 200, headers: HEADERS, body: envelope(tag(`msg:${name}Response`, list)) };
}

function answerEntry(world: World, operation: string, entry: XmlElement): string {
  const key = keyOf(entry);
  if (operation === 'getList') return SUCCESS + recordXml(storedAs(world.account, key));
  if (operation === 'deleteList') return SUCCESS + baseRef(remove(world.account, key));
  if (entry.attributes.internalId) throw new Rejection('CANT_SET_INTERNALID', 'An upsert takes no internal id.');
  const replaced = entry.children.filter(({ attributes }) => attributes.replaceAll !== 'false').map(({ name }) => name);
  const stored = save(world, { ...key, fields: readFields(shapeOf(key.type), entry) }, new Set(replaced));
  const afterwards = new Rejection('USER_ERROR', 'A script failed after the record was saved.');
  return (
    (world.settings.fail_after_save.includes(key.externalId) ? failure(afterwards, true) : SUCCESS) + baseRef(stored)
  );
}

function keyOf({ attributes: { type: written, xsiType, externalId } }: XmlElement): RecordKey {
  const type = typeNamed(written ?? xsiType);
  if (!type) throw new Rejection('RCRD_TYPE_REQD', 'The record type is required.');
  if (!externalId) throw new Rejection('USER_ERROR', 'The external id is required.');
  return { type, externalId };
}

function checkRecord({ settings }: World, record: XmlElement): void {
  const { xsiType = '', externalId = '' } = record.attributes;
  if (typeNamed(xsiType) !== xsiType || settings.sink.includes(externalId))
    throw new Error(`cannot read ${externalId}`);
  checkFields(shapeOf(xsiType), record);
}

/** Fields must be known, in schema order and well spelled. */
function checkFields(shape: Shape, record: XmlElement): void {
  const order = shape.fields.keys();
  for (const element of record.children.slice(record.children[0]?.name === 'nullFieldList' ? 1 : 0)) {
    let next = order.next();
    while (!next.done && next.value !== element.name) next = order.next();
    const field = next.done ? undefined : shape.fields.get(element.name);
    if (!field) throw new Error(`'${element.name}' is unknown or out of order in ${shape.name}`);
    checkField(field, element);
  }
}

function checkField(field: Field, element: XmlElement): void {
  const { name, text, children } = element;
  if (field.kind === 'record') checkFields(field.shape, element);
  if (field.kind === 'list') {
    if (childrenNamed(element, field.element).length < children.length)
      throw new Error(`${name} holds ${field.element}`);
    for (const line of children) checkField(field.of, line);
  }
  const isValid = field.kind === 'country' ? COUNTRIES.has(text) : (SPELLINGS[field.kind]?.test(text) ?? true);
  if (!isValid) throw new Error(`'${text}' is not a legal value for ${name}`);
  // The simulated user lives on Pacific time, where midnight UTC is still the day before.
  if (field.kind === 'date')
    element.text = PACIFIC_DAY.format(new Date(/(Z|[-+]\d\d:\d\d)$/.test(text) ? text : `${text}-08:00`));
}

function failure({ code, message }: Rejection, isSaved = false): string {
  const detail = textTag('core:code', code) + textTag('core:message', message);
  const content = tag('core:statusDetail', detail + (isSaved ? textTag('core:afterSubmitFailed', 'true') : ''), {
    type: 'ERROR',
  });
  return tag('core:status', content, { isSuccess: 'false' });
}

function fault(message: string, name?: string, code = ''): SimulatedReply {
  const detail =
    name && tag('detail', tag(`faults:${name}`, textTag('faults:code', code) + textTag('faults:message', message)));
  const content =
    textTag('faultcode', 'soapenv:Server.userException') + textTag('faultstring', message) + (detail ?? '');
  return { status: 500, headers: HEADERS, body: envelope(tag('soapenv:Fault', content)) };
}
