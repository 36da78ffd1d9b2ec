import { generateKeyPairSync, randomBytes, verify } from 'node:crypto';
import { objectIn, parseJson } from '../rest/json.js';
import { type Freshness, JWT_SIGNING, passportSignature, requestSignature, type TokenCredentials } from '../signing.js';

const CLOCK_SLACK_SECONDS = 300;
export const TOKEN_SECONDS = 3600;

function randomKey(): string {
  return randomBytes(32).toString('hex');
}

/** Makes up the credentials of a simulated account, and checks requests against them. */
export class Gatekeeper {
  readonly token: TokenCredentials = {
    account: 'SIMULATED_SB1',
    consumer_key: randomKey(),
    consumer_secret: randomKey(),
    token_id: randomKey(),
    token_secret: randomKey(),
  };
  readonly #keys = generateKeyPairSync('ec', { namedCurve: 'prime256v1' });
  readonly certificate = {
    client_id: randomKey(),
    certificate_id: randomKey(),
    private_key: String(this.#keys.privateKey.export({ type: 'pkcs8', format: 'pem' })),
  };
  readonly #nonces = new Set<string>();
  readonly #bearers = new Set<string>();

  admitsPassport(passport: Readonly<Record<string, string>>): boolean {
    const { account, consumerKey, token, nonce = '', timestamp = '', signature, algorithm = '' } = passport;
    const freshness = { nonce, timestamp };
    return (
      /^HMAC[-_]SHA256$/.test(algorithm) &&
      this.#isOwn(account, consumerKey, token) &&
      signature === passportSignature(this.token, freshness) &&
      this.#isFresh(freshness)
    );
  }

  admitsRequest(authorization: string, method: string, url: URL): boolean {
    if (authorization.startsWith('Bearer ')) return this.#bearers.has(authorization.slice('Bearer '.length));
    const given = Object.fromEntries(
      Array.from(authorization.matchAll(/(\w+)="([^"]*)"/g), ([, name, value = '']) => [
        name,
        decodeURIComponent(value),
      ]),
    );
    const freshness = { nonce: given.oauth_nonce ?? '', timestamp: given.oauth_timestamp ?? '' };
    return (
      given.oauth_signature_method === 'HMAC-SHA256' &&
      this.#isOwn(given.realm, given.oauth_consumer_key, given.oauth_token) &&
      given.oauth_signature === requestSignature(this.token, freshness, method, url) &&
      this.#isFresh(freshness)
    );
  }

  /** An access token, for a sound assertion. */
  grant(assertion: string, tokenUrl: URL): string | undefined {
    const [head = '', body = '', signature = ''] = assertion.split('.');
    const [header, claims] = [head, body].map((part) => parseJson(Buffer.from(part, 'base64url').toString()));
    const { iss, aud, scope, iat, exp } = objectIn(claims);
    const [issued = 0, expires = 0] = [iat, exp].map((time) => Number(String(time)));
    const key = { key: this.#keys.publicKey, ...JWT_SIGNING };
    const isSound =
      header?.alg === 'ES256' &&
      header.kid === this.certificate.certificate_id &&
      iss === this.certificate.client_id &&
      aud === tokenUrl.href &&
      String(scope).includes('rest_webservices') &&
      expires > Date.now() / 1000 &&
      expires - issued < TOKEN_SECONDS &&
      verify('sha256', Buffer.from(`${head}.${body}`), key, Buffer.from(signature, 'base64url'));
    const bearer = isSound ? randomKey() : undefined;
    if (bearer) this.#bearers.add(bearer);
    return bearer;
  }

  expireTokens(): void {
    this.#bearers.clear();
  }

  #isOwn(account?: string, consumerKey?: string, tokenId?: string): boolean {
    return account === this.token.account && consumerKey === this.token.consumer_key && tokenId === this.token.token_id;
  }

  #isFresh({ nonce, timestamp }: Freshness): boolean {
    const isNew = /^[A-Za-z\d]{6,64}$/.test(nonce) && !this.#nonces.has(nonce);
    this.#nonces.add(nonce);
    return isNew && Math.abs(Number(timestamp) - Date.now() / 1000) <= CLOCK_SLACK_SECONDS;
  }
}
