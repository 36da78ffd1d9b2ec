import { XMLParser } from 'fast-xml-parser';
import {
  errorBody,
  type HttpClient,
  type HttpRequest,
  type HttpResponse,
  isSuccess,
  readBody,
  shown,
  statusError,
} from '../../core/http.js';
import { type RetryOptions, retry } from '../../core/retry.js';

export interface StoredObject {
  readonly key: string;
  readonly size: number;
  readonly etag: string;
  readonly modifiedAt: Date;
}

export interface Listing {
  readonly objects: readonly StoredObject[];
  readonly next?: string;
}

/** What differs between Azure and S3. */
export interface Bucket {
  readonly url: string;
  listQuery(marker: string | undefined): Record<string, string>;
  /** Gives nothing if the document is not a listing. */
  parseListing(xml: unknown): Listing | undefined;
  authorize(request: HttpRequest): Promise<HttpRequest>;
  /** What to do about one of the store's error codes. */
  advise(code: string, response: HttpResponse): string | undefined;
}

const LARGEST_LISTING_MB = 32;

// Names stay text, spaces and all. Character references are decoded only under `htmlEntities`.
const xml = new XMLParser({
  parseTagValue: false,
  trimValues: false,
  htmlEntities: true,
  ignoreAttributes: (name) => name !== 'Encoded',
  isArray: (name) => name === 'Blob' || name === 'Contents',
});

/** Signed requests to an object store. */
export class BucketClient {
  constructor(
    readonly bucket: Bucket,
    private readonly http: HttpClient,
    private readonly options: RetryOptions,
  ) {}

  retrying<T>(work: () => Promise<T>): Promise<T> {
    return retry(this.options, work);
  }

  urlOf(key: string, query: Record<string, string> = {}): URL {
    return new URL(`${this.bucket.url}/${key.split('/').map(encode).join('/')}${search(query)}`);
  }

  /** Throws for a status that is neither a success nor `expected`. */
  async send(request: HttpRequest, expected: readonly number[] = []): Promise<HttpResponse> {
    const { signal } = this.options;
    const signed = await this.bucket.authorize({ ...request, signal });
    const response = await this.http.send({ ...signed, verbatim: true, signal });
    if (isSuccess(response) || expected.includes(response.status)) return response;
    // The rest of the document repeats the signature and what was signed.
    const body = await errorBody(response);
    const [code = '', message] = ['Code', 'Message'].map((tag) => textOf(tag, body));
    throw statusError(response, [code, message].filter(Boolean).join(': '), this.bucket.advise(code, response));
  }

  listPage(prefix: string, recursive: boolean, marker?: string): Promise<Listing> {
    const { bucket } = this;
    const query = { ...bucket.listQuery(marker), ...(prefix && { prefix }), ...(!recursive && { delimiter: '/' }) };
    const url = new URL(bucket.url + search(query));
    return this.retrying(async () => {
      const listing = bucket.parseListing(xml.parse(await readBody(await this.send({ url }), LARGEST_LISTING_MB)));
      if (!listing) throw new Error(`${shown(url)} did not answer with a list of files; check endpoint`);
      return listing;
    });
  }

  async *list(prefix: string, recursive: boolean): AsyncIterable<StoredObject> {
    const markers = new Set<string | undefined>();
    let marker: string | undefined;
    do {
      if (markers.has(marker)) throw new Error(`the listing of ${this.bucket.url} runs in a circle`);
      markers.add(marker);
      const { objects, next } = await this.listPage(prefix, recursive, marker);
      yield* objects;
      marker = next;
    } while (marker);
  }
}

/** The first line of an element's text, as it is written. */
export function textOf(tag: string, document: string): string | undefined {
  return new RegExp(`<${tag}>([^<\n]*)`).exec(document)?.[1];
}

function search(query: Record<string, string>): string {
  const pairs = Object.entries(query).map(([name, value]) => `${name}=${encode(value)}`);
  return pairs.length > 0 ? `?${pairs.join('&')}` : '';
}

/** Strict RFC 3986, which is what signatures are computed over. */
function encode(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}
