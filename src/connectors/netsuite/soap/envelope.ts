import { wireName } from '../compile/record-types.js';
import { newNonce, passportSignature, type TokenCredentials } from '../signing.js';
import type { RecordKey } from '../transport.js';
import { tag, textTag } from './xml.js';

const VERSION = '2025_2';

export const SOAP_PATH = `/services/NetSuitePort_${VERSION}`;

const SCHEMAS = {
  msg: 'messages platform',
  core: 'core platform',
  common: 'common platform',
  faults: 'faults platform',
  rel: 'relationships lists',
  acct: 'accounting lists',
  sales: 'sales transactions',
  cust: 'customers transactions',
};

const NAMESPACES = {
  'xmlns:soapenv': 'http://schemas.xmlsoap.org/soap/envelope/',
  'xmlns:xsi': 'http://www.w3.org/2001/XMLSchema-instance',
  ...Object.fromEntries(
    Object.entries(SCHEMAS).map(([prefix, schema]) => [
      `xmlns:${prefix}`,
      `urn:${schema.replace(' ', `_${VERSION}.`)}.webservices.netsuite.com`,
    ]),
  ),
};

/** The prefix of the schema that declares a type. Its fields have the same one. */
export function prefixOf(type: string): keyof typeof SCHEMAS {
  if (type === 'Address') return 'common';
  if (/^(CustomerPayment|CreditMemo)/.test(type)) return 'cust';
  if (type.startsWith('Customer')) return 'rel';
  return type.startsWith('Invoice') ? 'sales' : 'acct';
}

export function envelope(body: string, header = ''): string {
  const content = (header && tag('soapenv:Header', header)) + tag('soapenv:Body', body);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${tag('soapenv:Envelope', content, NAMESPACES)}\n`;
}

/** Stated, so that an account's own settings cannot drop a field or refuse a record for a warning. */
export const PREFERENCES: string = tag(
  'msg:preferences',
  textTag('msg:warningAsError', 'false') + textTag('msg:ignoreReadOnlyFields', 'false'),
);

export function passport(credentials: TokenCredentials): string {
  const timedNonce = newNonce();
  const { account, consumer_key: consumerKey, token_id: token } = credentials;
  const parts = Object.entries({ account, consumerKey, token, ...timedNonce }).map(([name, text]) =>
    textTag(`core:${name}`, text),
  );
  const signature = tag('core:signature', passportSignature(credentials, timedNonce), { algorithm: 'HMAC-SHA256' });
  return tag('msg:tokenPassport', parts.join('') + signature);
}

export function baseRef({ type, externalId }: RecordKey): string {
  return tag('msg:baseRef', '', { 'xsi:type': 'core:RecordRef', externalId, type: wireName(type) });
}
