import type { HttpHeaders } from '../../core/http.js';
import type { Paging } from './feed-settings.js';
import { leavesOf, type Page, textAt, valueAt } from './page.js';

interface Progress {
  readonly pages: number;
  readonly records: number;
}

const NEXT_KEY = /(^|\.)next(_?(page|cursor|link|url|token|offset|page_?(token|url)|records_?url))?(\.(href|after))?$/i;
const MORE_KEY = /(^|\.)has_?(more|next_?page)$/i;

export function firstPage(url: URL, paging: Paging | undefined): URL {
  const first = new URL(url);
  if (paging?.size) first.searchParams.set(paging.size_param, String(paging.size));
  if (paging?.type === 'page' || paging?.type === 'offset') first.searchParams.set(paging.param, String(paging.start));
  return first;
}

/**
 * The link to the page after this one, if there is one. A short page does not end the paging, because a server may
 * cap the size without saying so.
 */
export function nextPage(
  paging: Paging,
  url: URL,
  page: Page,
  headers: HttpHeaders,
  done: Progress,
): string | undefined {
  const more = paging.has_more === undefined ? undefined : promisesMore(page, paging.has_more);
  const total = paging.total === undefined ? undefined : totalOf(page, paging.total);
  const next = more === false || (total !== undefined && done.records >= total) ? undefined : link();
  if (next === undefined && more)
    throw new Error(`${paging.has_more} is true, but there is no next page; check api.paging`);
  if (next === undefined && total !== undefined && done.records < total) {
    throw new Error(`the pages held ${done.records} records, but ${paging.total} says ${total}; check api.paging`);
  }
  return next;

  function link(): string | undefined {
    if (paging.type === 'link') return paging.next ? textAt(page.wrapper, paging.next) : linkHeaderNext(headers.link);
    const value = paging.type === 'cursor' ? cursorOf(paging, page) : counter(paging.type, paging.start);
    if (value === undefined) return undefined;
    const changed = new URL(url);
    changed.searchParams.set(paging.param, value);
    return changed.href;
  }

  function counter(type: 'page' | 'offset', start: number): string | undefined {
    return page.count === 0 ? undefined : String(start + (type === 'page' ? done.pages : done.records));
  }
}

/** The header or field by which a single page points to more pages, which would otherwise be missed silently. */
export function signOfMore({ wrapper }: Page, headers: HttpHeaders): string | undefined {
  if (linkHeaderNext(headers.link)) return 'a Link header';
  const [sign] = leavesOf(wrapper).filter(([name, value]) =>
    NEXT_KEY.test(name) ? value && String(value) !== '0' : MORE_KEY.test(name) && value === true,
  );
  return sign && `"${sign[0]}"`;
}

export function linkHeaderNext(header = ''): string | undefined {
  for (const [, target, parameters = ''] of header.matchAll(/<([^<>]*)>((?:"[^"]*"|[^"<])*)/g)) {
    for (const [, name = '', quoted, bare] of parameters.matchAll(/;\s*([^=;\s]+)\s*=\s*(?:"([^"]*)"|([^;,\s]*))/g)) {
      if (name.toLowerCase() === 'rel' && /(^|\s)next(\s|$)/i.test(quoted ?? bare ?? '')) return target;
    }
  }
  return undefined;
}

function cursorOf({ next, last_record }: Paging & { type: 'cursor' }, page: Page): string | undefined {
  if (last_record === undefined) return textAt(page.wrapper, next ?? '');
  const cursor = textAt(page.records.at(-1), last_record);
  if (cursor === undefined && page.count > 0) throw missing('last_record', last_record);
  return cursor;
}

function promisesMore({ wrapper, count }: Page, path: string): boolean {
  const value = String(valueAt(wrapper, path));
  if (!/^(true|false|0|1)$/i.test(value) && count > 0) throw missing('has_more', path);
  return /^(true|1)$/i.test(value);
}

function totalOf({ wrapper, count }: Page, path: string): number | undefined {
  const total = Number(textAt(wrapper, path));
  if (Number.isNaN(total) && count > 0) throw missing('total', path);
  return Number.isNaN(total) ? undefined : total;
}

function missing(setting: string, path: string): Error {
  return new Error(`the answer has no usable "${path}"; check api.paging.${setting}`);
}
