import { digest } from '../../core/checksum.js';
import type { Listed } from './client.js';
import { csvLine, type Extraction } from './delivery.js';
import type { PiReading } from './feed-settings.js';
import type { PiServer } from './servers.js';

export interface AfObject extends Listed {
  readonly Id: string;
  readonly Path: string;
  readonly Description?: string;
  readonly TemplateName?: string;
  readonly CategoryNames?: readonly string[];
}

const COLUMNS = [
  'element_id',
  'element_webid',
  'element_name',
  'element_path',
  'parent_id',
  'depth',
  'template_name',
  'description',
  'categories',
  'database_webid',
  'database_name',
];

/** The steps of `\\server\database\top` before the top element. */
const STEPS_ABOVE = 4;

export function elementsOf(server: PiServer, database: Listed): Promise<AfObject[]> {
  const path = `assetdatabases/${database.WebId}/elements`;
  return server.once(path, async () =>
    (await server.client.listAll<AfObject>([{ path, query: { searchFullHierarchy: true } }])).flat(),
  );
}

/** The whole hierarchy, whenever anything in it has changed. */
export function hierarchy(server: PiServer, settings: PiReading<'elements'>): Extraction<string> {
  return {
    read: settings.read,
    columns: COLUMNS,
    async run(last, write): Promise<string> {
      const parts: string[][] = [];
      for (const database of await server.databases(settings.databases)) {
        parts.push(linesOf(await elementsOf(server, database), database));
      }
      const lines = parts.flat().sort();
      const state = digest(lines.join('\n'));
      if (state !== last) await write(lines);
      return state;
    },
  };
}

/** An element does not name its parent, but its path does, and a name cannot hold a backslash. */
function linesOf(elements: readonly AfObject[], database: Listed): string[] {
  const idAt = new Map(elements.map(({ Path, Id }) => [Path.toLowerCase(), Id]));
  return elements.map((element) => {
    const above = element.Path.split('\\').slice(0, -1);
    return csvLine([
      element.Id,
      element.WebId,
      element.Name,
      element.Path,
      idAt.get(above.join('\\').toLowerCase()),
      above.length - STEPS_ABOVE,
      element.TemplateName,
      element.Description,
      JSON.stringify(element.CategoryNames ?? []),
      database.WebId,
      database.Name,
    ]);
  });
}
