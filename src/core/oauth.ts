import { errorBody, type HttpClient, isSuccess, readBody, shown, statusError } from './http.js';
import { registerSecret } from './secrets.js';

interface ClientCredentials {
  readonly token_url: string;
  readonly client_id: string;
  readonly client_secret: string;
  readonly scope?: string;
  readonly audience?: string;
  /** Where the id and secret travel: in the form, or in a Basic header. */
  readonly client_auth: 'body' | 'basic';
}

interface Token {
  readonly header: string;
  readonly renewAt: number;
}

export function basicHeader(username: string, password: string): string {
  const encoded = Buffer.from(`${username}:${password}`).toString('base64');
  registerSecret(encoded);
  return `Basic ${encoded}`;
}

/** OAuth 2 client credentials. Requests share one token, which is renewed shortly before it expires. */
export class TokenSource {
  #token?: Token;
  #pending?: Promise<Token>;

  constructor(
    private readonly client: HttpClient,
    private readonly credentials: ClientCredentials,
  ) {}

  /** The value of an Authorization header. */
  async header(signal?: AbortSignal): Promise<string> {
    if (this.#token && Date.now() < this.#token.renewAt) return this.#token.header;
    this.#pending ??= this.#request(signal).finally(() => {
      this.#pending = undefined;
    });
    this.#token = await this.#pending;
    return this.#token.header;
  }

  /** The server refused this header, so the next request gets a new token. */
  forget(header: string | undefined): void {
    if (this.#token?.header === header) this.#token = undefined;
  }

  async #request(signal?: AbortSignal): Promise<Token> {
    const { token_url, client_id, client_secret, client_auth, scope, audience } = this.credentials;
    const inBody = client_auth === 'body';
    const form = new URLSearchParams({
      grant_type: 'client_credentials',
      ...(scope && { scope }),
      ...(audience && { audience }),
      ...(inBody && { client_id, client_secret }),
    });
    const askedAt = Date.now();
    const response = await this.client.send({
      url: new URL(token_url),
      method: 'POST',
      headers: {
        accept: 'application/json',
        'content-type': 'application/x-www-form-urlencoded',
        ...(!inBody && {
          authorization: basicHeader(encodeURIComponent(client_id), encodeURIComponent(client_secret)),
        }),
      },
      body: form.toString(),
      signal,
    });
    if (!isSuccess(response)) {
      const advice = [400, 401].includes(response.status) ? 'check client_id and client_secret' : undefined;
      throw statusError(response, await errorBody(response), advice);
    }
    const { access_token, expires_in } = parseAnswer(await readBody(response, 1));
    if (typeof access_token !== 'string') throw new Error(`${shown(response.url)} gave no access_token`);
    registerSecret(access_token);
    const lifeMs = Number(expires_in) * 1000 || Number.POSITIVE_INFINITY;
    return { header: `Bearer ${access_token}`, renewAt: askedAt + lifeMs * 0.9 };
  }
}

/** A parser's message would quote the text, which may hold a token. */
function parseAnswer(body: Buffer): Readonly<Record<string, unknown>> {
  try {
    return { ...JSON.parse(body.toString()) };
  } catch {
    return {};
  }
}
