import { constants, createHmac, type KeyObject, randomBytes, sign } from 'node:crypto';

export interface TokenCredentials {
  readonly account: string;
  readonly consumer_key: string;
  readonly consumer_secret: string;
  readonly token_id: string;
  readonly token_secret: string;
}

/** NetSuite takes a signature once, so every try needs a new one of these. */
interface TimedNonce {
  readonly nonce: string;
  readonly timestamp: string;
}

export function newNonce(): TimedNonce {
  return { nonce: randomBytes(16).toString('hex'), timestamp: String(Math.floor(Date.now() / 1000)) };
}

/** RFC 3986, which leaves fewer characters alone than encodeURIComponent does. */
function encode(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`);
}

function hmac({ consumer_secret, token_secret }: TokenCredentials, parts: readonly string[]): string {
  return createHmac('sha256', `${encode(consumer_secret)}&${encode(token_secret)}`)
    .update(parts.map(encode).join('&'))
    .digest('base64');
}

export function passportSignature(credentials: TokenCredentials, { nonce, timestamp }: TimedNonce): string {
  return hmac(credentials, [credentials.account, credentials.consumer_key, credentials.token_id, nonce, timestamp]);
}

function oauthParameters(credentials: TokenCredentials, { nonce, timestamp }: TimedNonce): [string, string][] {
  return Object.entries({
    oauth_consumer_key: credentials.consumer_key,
    oauth_nonce: nonce,
    oauth_signature_method: 'HMAC-SHA256',
    oauth_timestamp: timestamp,
    oauth_token: credentials.token_id,
    oauth_version: '1.0',
  });
}

/** RFC 5849: the query is signed too. */
export function requestSignature(
  credentials: TokenCredentials,
  timedNonce: TimedNonce,
  method: string,
  url: URL,
): string {
  const parameters = [...oauthParameters(credentials, timedNonce), ...url.searchParams]
    // A space sorts before every encoded character, so this orders by name and then by value.
    .map(([name, value]) => `${encode(name)} ${encode(value)}`)
    .sort()
    .map((pair) => pair.replace(' ', '='));
  return hmac(credentials, [method, url.origin + url.pathname, parameters.join('&')]);
}

export function tokenAuthorization(credentials: TokenCredentials, method: string, url: URL): string {
  const timedNonce = newNonce();
  const parameters: [string, string][] = [
    ['realm', credentials.account],
    ...oauthParameters(credentials, timedNonce),
    ['oauth_signature', requestSignature(credentials, timedNonce, method, url)],
  ];
  return `OAuth ${parameters.map(([name, value]) => `${name}="${encode(value)}"`).join(', ')}`;
}

export interface CertificateCredentials {
  readonly client_id: string;
  readonly certificate_id: string;
  readonly key: KeyObject;
}

const CURVE_BITS: Readonly<Record<string, number>> = { prime256v1: 256, secp384r1: 384, secp521r1: 512 };
const ASSERTION_SECONDS = 600;

/** NetSuite takes RSA-PSS and ECDSA, but not RS256. */
export function jwtAlgorithm(key: KeyObject): string | undefined {
  const bits = CURVE_BITS[key.asymmetricKeyDetails?.namedCurve ?? ''];
  if (bits) return `ES${bits}`;
  return key.asymmetricKeyType?.startsWith('rsa') ? 'PS256' : undefined;
}

const JWT_SIGNING = {
  padding: constants.RSA_PKCS1_PSS_PADDING,
  saltLength: constants.RSA_PSS_SALTLEN_DIGEST,
  dsaEncoding: 'ieee-p1363',
} as const;

export function clientAssertion({ client_id, certificate_id, key }: CertificateCredentials, tokenUrl: URL): string {
  const { nonce, timestamp } = newNonce();
  const alg = jwtAlgorithm(key) ?? '';
  const iat = Number(timestamp);
  const signed = [
    { typ: 'JWT', alg, kid: certificate_id },
    { iss: client_id, scope: ['rest_webservices'], aud: tokenUrl.href, iat, exp: iat + ASSERTION_SECONDS, jti: nonce },
  ]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return `${signed}.${sign(`sha${alg.slice(2)}`, Buffer.from(signed), { key, ...JWT_SIGNING }).toString('base64url')}`;
}
