import { errorBody, HttpClient, isSuccess, readBody, shown, statusError } from '../../core/http.js';
import { readSettingFile } from '../../core/network.js';
import { registerSecret } from '../../core/secrets.js';
import type { KafkaService } from './settings.js';

const LARGEST_ANSWER_MB = 8;

/** A JSON API beside the brokers: a schema registry, or Kafka Connect. */
export class Service {
  readonly #http: HttpClient;
  readonly #headers: Record<string, string> = { accept: 'application/json' };

  constructor(
    private readonly setting: string,
    private readonly settings: KafkaService,
    timeoutMs: number,
    projectDir: string,
    private readonly signal?: AbortSignal,
  ) {
    const { username, password, ca_file } = settings;
    this.#http = new HttpClient(timeoutMs, readSettingFile(`${setting}.ca_file`, ca_file, projectDir));
    if (username === undefined) return;
    const login = Buffer.from(`${username}:${password}`).toString('base64');
    registerSecret(login);
    this.#headers.authorization = `Basic ${login}`;
  }

  /** Undefined for a 404 whose body fits `absence`. Any other 404 means that the address is wrong. */
  async get<T>(steps: readonly (string | number)[], absence?: RegExp): Promise<T | undefined> {
    const url = new URL(this.settings.url);
    url.pathname = [url.pathname.replace(/\/+$/, ''), ...steps.map(encodeURIComponent)].join('/');
    const response = await this.#http.send({ url, headers: this.#headers, signal: this.signal });
    if (!isSuccess(response)) {
      const body = await errorBody(response);
      if (response.status === 404 && absence?.test(body)) return undefined;
      const wrong = [401, 403].includes(response.status) ? 'username and password' : 'url';
      throw statusError(response, body, `check the ${wrong} of ${this.setting}`);
    }
    const text = String(await readBody(response, LARGEST_ANSWER_MB));
    try {
      return JSON.parse(text);
    } catch {
      throw new Error(`${shown(url)} did not answer with JSON; check the url of ${this.setting}`);
    }
  }

  close(): void {
    this.#http.close();
  }
}
