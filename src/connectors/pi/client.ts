import { messageOf } from '../../core/diagnostics.js';
import { readBody } from '../../core/http.js';
import { isTransient, type RetryOptions, retry, TransientError } from '../../core/retry.js';
import { ApiClient, NOT_FOUND_ADVICE } from '../shared/api-client.js';
import { contentOf, type Fields, itemsOf, orThrow, parseAnswer, type Reply } from './answer.js';
import type { PiConnection } from './settings.js';

type Query = Readonly<Record<string, string | number | boolean>>;

export interface Resource {
  /** Under base_url. */
  readonly path: string;
  readonly query?: Query;
}

export interface Listed {
  readonly WebId: string;
  readonly Name: string;
}

/** The usual form of a WebId holds the object's path, and so changes when it is renamed. */
export const STABLE_IDS: Query = { webIdType: 'IDOnly' };

const HEADERS = {
  accept: 'application/json',
  'content-type': 'application/json',
  // The server refuses a POST without it.
  'x-requested-with': 'bluebill',
  'cache-control': 'no-cache',
};
const LARGEST_ANSWER_MB = 256;
const LONGEST_LIST_PAGE = 1000;

/** Reads from one PI Web API server. */
export class PiClient {
  readonly #api: ApiClient;
  readonly #retrying: RetryOptions;

  constructor(
    readonly connection: PiConnection & { readonly base_url: string },
    projectDir: string,
    signal?: AbortSignal,
  ) {
    this.#api = new ApiClient({ ...connection, type: 'http' }, projectDir);
    this.#retrying = { ...connection, signal };
  }

  get(resource: Resource): Promise<Fields> {
    return retry(this.#retrying, () => this.#send(this.#urlOf(resource)));
  }

  /** Each resource's content, or its own fault. Only the requests that met a transient fault are sent again. */
  async getAll(resources: readonly Resource[]): Promise<(Fields | Error)[]> {
    const { batch_size } = this.connection;
    const results: (Fields | Error)[] = [];
    for (let at = 0; at < resources.length; at += batch_size) {
      results.push(...(await this.#batch(resources.slice(at, at + batch_size).map((each) => this.#urlOf(each)))));
    }
    return results;
  }

  /** All items of each list. The first pages, which are mostly the only ones, travel in batches. */
  async listAll<Item extends Listed>(resources: readonly Resource[]): Promise<Item[][]> {
    const firstPages = await this.getAll(resources.map((resource) => this.#page(resource, 0)));
    const lists: Item[][] = [];
    for (const [index, resource] of resources.entries()) {
      const first = orThrow(firstPages[index]);
      lists.push(await retry(this.#retrying, (attempt) => this.#list(resource, attempt === 1 ? first : undefined)));
    }
    return lists;
  }

  close(): void {
    this.#api.close();
  }

  /** Pages overlap by one item. If that item moved, the list changed meanwhile and another may have been skipped. */
  async #list<Item extends Listed>(resource: Resource, first?: Fields): Promise<Item[]> {
    let page = itemsOf<Item>(first ?? (await this.get(this.#page(resource, 0))));
    const items = [...page];
    while (page.length >= this.#listPageSize) {
      page = itemsOf(await this.get(this.#page(resource, items.length - 1)));
      if (page[0]?.WebId !== items.at(-1)?.WebId) {
        throw new TransientError(`the list at ${resource.path} changed while it was read`);
      }
      items.push(...page.slice(1));
    }
    return items;
  }

  get #listPageSize(): number {
    return Math.min(this.connection.page_size, LONGEST_LIST_PAGE);
  }

  #page({ path, query }: Resource, startIndex: number): Resource {
    return { path, query: { ...query, ...STABLE_IDS, startIndex, maxCount: this.#listPageSize } };
  }

  async #batch(urls: readonly URL[]): Promise<(Fields | Error)[]> {
    const results: (Fields | Error)[] = [];
    let open = [...urls.entries()];
    let transient: unknown;
    try {
      await retry(this.#retrying, async () => {
        const requests = open.map(([index, url]) => [index, { Method: 'GET', Resource: url.href }]);
        const replies = await this.#send(this.#api.urlOf('batch'), JSON.stringify(Object.fromEntries(requests)));
        for (const [index, url] of open) {
          const reply = replies[index] as Reply | undefined;
          results[index] = reply ? contentOf(url, reply) : new TransientError('the batch came back without its answer');
        }
        open = open.filter(([index]) => isTransient(results[index]));
        transient = open[0] && results[open[0][0]];
        if (transient) throw transient;
      });
    } catch (error) {
      if (!transient || (error as Error).cause !== transient) throw error;
    }
    return results;
  }

  async #send(url: URL, body?: string): Promise<Fields> {
    const request = { url, body, method: body ? 'POST' : 'GET', usual: HEADERS, signal: this.#retrying.signal };
    const response = await this.#api.get(request).catch((error: unknown) => {
      throw isTransient(error) ? error : new Error(withPiAdvice(messageOf(error)));
    });
    const content = parseAnswer(await readBody(response, LARGEST_ANSWER_MB, '; lower page_size or batch_size'));
    return orThrow(contentOf(url, { Status: response.status, Content: content }));
  }

  #urlOf({ path, query = {} }: Resource): URL {
    const url = this.#api.urlOf(path);
    url.search = Object.entries(query)
      .map(([name, value]) => `${name}=${encodeURIComponent(value)}`)
      .join('&');
    return url;
  }
}

function withPiAdvice(message: string): string {
  const own = message.replace(NOT_FOUND_ADVICE, 'base_url should end in /piwebapi');
  return / answered 401/.test(own) ? `${own}. Kerberos is not supported: the server must allow Basic or Bearer` : own;
}
