import { type HttpHeaders, isSuccess, statusError } from '../../../core/http.js';
import { isTransientStatus } from '../../../core/retry.js';
import type { Answer, Channel } from '../channel.js';
import type { RecordType } from '../compile/record-types.js';
import {
  type Found,
  type Listed,
  LOOKUP_SIZE,
  MISSING,
  type Outgoing,
  type RecordKey,
  type Reply,
  RequestRefused,
  refusal,
  type Search,
  SearchRefused,
  type Transport,
} from '../transport.js';
import type { Authorizer } from './authorize.js';
import { type Json, objectsIn, parseJson, QUERY_PATH, recordFrom, recordPath, upsertRequest } from './json.js';
import { listedIn, lookupQuery, type Query, searchQuery } from './search.js';

interface Request {
  readonly method: string;
  readonly path: string;
  readonly body?: string;
  readonly headers?: HttpHeaders;
}

// By default NetSuite drops a field that it does not know, with no more than a warning header.
const STRICT = { 'x-netsuite-propertynamevalidation': 'error' };

export class RestTransport implements Transport {
  readonly batchSize = 1;
  #mayQuery = true;

  constructor(
    private readonly channel: Channel,
    private readonly authorizer: Authorizer,
  ) {}

  upsert(records: readonly Outgoing[]): Promise<Reply[]> {
    return all(records, async (record) => {
      const answer = await this.#write({ method: 'PUT', ...upsertRequest(record), headers: STRICT });
      if (!isSuccess(answer)) return refusalIn(answer);
      const located = /\/(\d+)$/.exec(answer.headers.location ?? '')?.[1];
      return { status: 'saved', internalId: located ?? (await this.#get(record))?.internalId };
    });
  }

  remove(records: readonly RecordKey[]): Promise<Reply[]> {
    return all(records, async (record) => {
      const answer = await this.#write({ method: 'DELETE', path: recordPath(record) });
      return isSuccess(answer) || isMiss(answer) ? { status: 'saved' } : refusalIn(answer);
    });
  }

  async find(type: RecordType, externalIds: readonly string[]): Promise<(Found | undefined)[]> {
    return (await this.#query(type, externalIds)) ?? all(externalIds, (externalId) => this.#get({ type, externalId }));
  }

  async read(type: RecordType, externalIds: readonly string[]): Promise<(Found | undefined)[]> {
    const present = (await this.#query(type, externalIds)) ?? externalIds.map((externalId) => ({ type, externalId }));
    return all<RecordKey | undefined, Found | undefined>(
      present,
      async (record) => record && this.#get(record, '?expandSubResources=true'),
    );
  }

  async *search(search: Search): AsyncIterable<Listed[]> {
    // Some records that come with an account have negative ids.
    for (let afterId = String(-(2 ** 31)), hasMore = true; hasMore; ) {
      const page = await this.#suiteQl(searchQuery(search, afterId));
      const rows = objectsIn(page.items);
      const lastId = String(rows.at(-1)?.id ?? afterId);
      hasMore = page.hasMore === true;
      if (!Array.isArray(page.items) || (hasMore && lastId === afterId)) {
        const [detail = {}] = objectsIn(page['o:errorDetails']);
        throw new SearchRefused(
          String(detail['o:errorCode'] ?? 'INCOMPLETE_REPLY'),
          String(detail.detail ?? 'rows are missing'),
        );
      }
      afterId = lastId;
      yield listedIn(rows, search.group);
    }
  }

  /** Gives the error's body when the role may not use SuiteQL. */
  #suiteQl(query: Query): Promise<Json> {
    const request = {
      method: 'POST',
      path: `${QUERY_PATH}?limit=${LOOKUP_SIZE}`,
      headers: { prefer: 'transient' },
      body: JSON.stringify(query),
    };
    return this.#read(request, ({ status }) => [400, 403, 404].includes(status));
  }

  /** Undefined when the role may not use SuiteQL. Each record is then asked for on its own, which is only slower. */
  async #query(type: RecordType, externalIds: readonly string[]): Promise<(Found | undefined)[] | undefined> {
    if (!this.#mayQuery) return undefined;
    const { items } = await this.#suiteQl(lookupQuery(type, externalIds));
    this.#mayQuery = Array.isArray(items);
    if (!this.#mayQuery) return undefined;
    const found = objectsIn(items).map((row) => ({
      type,
      externalId: String(row.externalid),
      internalId: String(row.id),
    }));
    const byId = new Map(found.map((record) => [record.externalId.toUpperCase(), record]));
    return externalIds.map((id) => byId.get(id.toUpperCase()));
  }

  async #get({ type, externalId }: RecordKey, query = '?fields=id,externalId'): Promise<Found | undefined> {
    const path = recordPath({ type, externalId });
    const json = await this.#read({ method: 'GET', path: path + query }, isMiss);
    if (json['o:errorDetails']) return undefined;
    if (json.id === undefined) throw new Error(`the answer for ${path} is no record; check base_url`);
    const fields = recordFrom(type, json);
    return { type, externalId: String(json.externalId ?? externalId), internalId: String(json.id), fields };
  }

  #read(request: Request, isExpected: (failure: Answer) => boolean): Promise<Json> {
    return this.channel.call(async () => {
      const answer = await this.#send(request);
      if (isSuccess(answer) || isExpected(answer)) return parseJson(answer.text);
      throw failure(answer);
    });
  }

  /** Gives a success, or an answer that refuses the record. */
  #write(request: Request): Promise<Answer> {
    return this.channel.call(async () => {
      const answer = await this.#send(request);
      if (isSuccess(answer)) return answer;
      const { code, message = '' } = refusalIn(answer);
      if (answer.status === 500 && code) throw new RequestRefused(code, message, true);
      if (!code || answer.status === 403 || isTransientStatus(answer.status)) throw failure(answer);
      return answer;
    });
  }

  async #send(request: Request, mayRenew = true): Promise<Answer> {
    const { method, body } = request;
    const url = this.channel.url(request.path);
    const authorization = await this.authorizer.header(method, url);
    const headers = {
      authorization,
      accept: 'application/json',
      'content-type': 'application/json',
      ...request.headers,
    };
    const answer = await this.channel.send({ url, method, headers, body });
    if (answer.status !== 401) return answer;
    if (mayRenew && this.authorizer.renew(authorization)) return this.#send(request, false);
    const { code = 401, message } = refusalIn(answer);
    throw new Error(`NetSuite refused the credentials (${code}: ${message}); ${this.authorizer.advice}`);
  }
}

/** Waits for every piece of work even when one fails, so that none outlives the call. */
async function all<T, Result>(items: readonly T[], work: (item: T) => Promise<Result>): Promise<Result[]> {
  const results = items.map(work);
  await Promise.allSettled(results);
  return Promise.all(results);
}

function refusalIn({ text }: Answer): Reply {
  const details = objectsIn(parseJson(text)['o:errorDetails']);
  const code = details[0]?.['o:errorCode'];
  const message = details.map(({ detail, 'o:errorPath': path }) => `${detail}${path ? ` (${path})` : ''}`).join('; ');
  return code === undefined ? { status: 'failed', message: text.slice(0, 300) } : refusal(String(code), message);
}

function isMiss(answer: Answer): boolean {
  return [400, 404].includes(answer.status) && MISSING.test(refusalIn(answer).code ?? '');
}

function failure(answer: Answer): Error {
  const { code, message = '' } = refusalIn(answer);
  const advice = {
    403: "check the role's permissions",
    404: 'check base_url',
    429: 'if it stays so, lower concurrency',
  };
  return statusError(answer, code ? `${code}: ${message}` : message, advice[answer.status as keyof typeof advice]);
}
