import { isSafeNumber, LosslessNumber, parse } from 'lossless-json';
import { type HttpResponse, statusError } from '../../core/http.js';

export type Fields = Readonly<Record<string, unknown>>;

/** One request's part of a batch's answer. */
export interface Reply {
  readonly Status?: number;
  readonly Headers?: Readonly<Record<string, string>>;
  readonly Content?: unknown;
}

/** What was asked for does not exist, or no longer does. */
export class MissingError extends Error {}

const LONG_INTEGER = /"Value"\s*:\s*-?\d{16}/;

/** An Int64 that a double cannot hold becomes a LosslessNumber. Only an answer that may have one pays for that. */
export function parseAnswer(body: Buffer): Fields | undefined {
  const text = body.toString().trimStart();
  const exactly = (digits: string): unknown =>
    /^-?\d+$/.test(digits) && !isSafeNumber(digits) ? new LosslessNumber(digits) : Number(digits);
  try {
    const json: unknown = LONG_INTEGER.test(text) ? parse(text, undefined, exactly) : JSON.parse(text);
    return isFields(json) ? json : undefined;
  } catch {
    return undefined;
  }
}

export function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The messages under `Errors`, which are text, or objects that name a field. */
export function errorsOf(value: unknown): string | undefined {
  const errors = [(isFields(value) && value.Errors) || []].flat();
  const textOf = (error: unknown): unknown => (isFields(error) ? (error.Message ?? JSON.stringify(error)) : error);
  return errors.length > 0 ? errors.flatMap(textOf).join('; ') : undefined;
}

/** A reply's content, or its fault. The server sends its status first, so a later fault shows only in the content. */
export function contentOf(url: URL, { Status: status = 0, Headers, Content: content }: Reply): Fields | Error {
  const headers = Object.fromEntries(Object.entries(Headers ?? {}).map(([name, value]) => [name.toLowerCase(), value]));
  const fault = (code: number, detail: string, advice?: string): Error =>
    statusError({ url, status: code, headers } as HttpResponse, detail, advice);
  if (status !== 200 && status !== 207) {
    const detail = errorsOf(content) ?? (typeof content === 'string' ? content : JSON.stringify(content ?? ''));
    const error = fault(status, detail, /maxCount/i.test(detail) ? 'lower page_size' : undefined);
    return status === 404 || status === 410 ? new MissingError(error.message) : error;
  }
  if (!isFields(content)) return fault(status, 'not JSON', 'base_url should end in /piwebapi');
  const { WebException: exception, Items: items } = content;
  if (isFields(exception))
    return fault(Number(exception.StatusCode) || 500, errorsOf(exception) ?? 'the answer broke off');
  const failed = [content, ...(Array.isArray(items) ? items : [])].find((part) => part?.Errors && errorsOf(part));
  return failed ? fault(500, `inside a ${status}: ${errorsOf(failed)}`) : content;
}

/** An answer without a list is never taken for an empty one. */
export function itemsOf<Item>(content: Fields): readonly Item[] {
  if (!Array.isArray(content.Items)) throw new Error('the answer has no Items; base_url should end in /piwebapi');
  return content.Items;
}

export function orThrow<T>(result: T | Error | undefined): T {
  if (result === undefined) throw new Error('the server left a request unanswered');
  if (result instanceof Error) throw result;
  return result;
}
