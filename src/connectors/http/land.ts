import fs from 'node:fs';
import type { HttpResponse } from '../../core/http.js';
import type { Endpoint } from './endpoint.js';
import { LARGEST_PAGE_MB, PAGEABLE, type Page } from './page.js';

/** Joins pages into one file, each as it came, keeping only the first CSV header. Gives the number of records. */
export async function landPages(pages: AsyncIterable<Page>, to: string, see: (page: Page) => void): Promise<number> {
  let records = 0;
  async function* pieces(): AsyncIterable<Buffer | string> {
    let first: Page | undefined;
    let last: Page | undefined;
    for await (const page of pages) {
      see(page);
      last = page;
      if (page.count === 0) continue;
      if (!first && page.header) yield page.header;
      first ??= page;
      if (String(page.header).trim() !== String(first.header).trim()) {
        throw new Error(
          'the pages do not start with the same header; if they have none, set csv_options.header: false',
        );
      }
      if (isEncoded(page.header ?? page.content)) throw new Error('pages in UTF-16 or gzip cannot be joined');
      records += page.count;
      yield page.content;
      if (!/[\r\n]/.test(page.content.subarray(-1).toString())) yield '\n';
    }
    if (!first && last) yield last.header ?? last.content;
  }
  await fs.promises.writeFile(to, pieces());
  return records;
}

/** Streams an answer of any size to a file. Gives the number of records, if it is small and plain enough to count. */
export async function landWhole(endpoint: Endpoint, response: HttpResponse, to: string): Promise<number | undefined> {
  await fs.promises.writeFile(to, response.body);
  const { size } = await fs.promises.stat(to);
  if (size === 0) return 0;
  if (size > LARGEST_PAGE_MB * 2 ** 20 || !PAGEABLE.test(endpoint.document.format)) return undefined;
  const body = await fs.promises.readFile(to);
  if (isEncoded(body)) return undefined;
  const page = endpoint.parse(body);
  endpoint.checkSinglePage(page, response.headers);
  return page.count;
}

/** Whether it starts as gzip or UTF-16 does. */
function isEncoded(body: Buffer): boolean {
  return /^(1f8b|fffe|feff|00|..00)/.test(body.toString('hex', 0, 2));
}
