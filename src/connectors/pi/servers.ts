import { didYouMean } from '../../core/suggest.js';
import { itemsOf } from './answer.js';
import { type Listed, type PiClient, STABLE_IDS } from './client.js';

export interface Point extends Listed {
  readonly PointType?: string;
  readonly EngineeringUnits?: string;
  readonly Descriptor?: string;
}

const SERVER_PATHS = { data_server: 'dataservers', asset_server: 'assetservers' } as const;

/** What a server holds, looked up once a run however many feeds ask. */
export class PiServer {
  readonly #known = new Map<string, Promise<unknown>>();

  constructor(
    readonly client: PiClient,
    /** Where this run's readings end. */
    readonly now: number = Date.now(),
  ) {}

  once<T>(key: string, read: () => Promise<T>): Promise<T> {
    if (!this.#known.has(key)) this.#known.set(key, read());
    return this.#known.get(key) as Promise<T>;
  }

  async server(setting: keyof typeof SERVER_PATHS): Promise<Listed> {
    const servers = await this.#listed(SERVER_PATHS[setting]);
    const wanted = this.client.connection[setting];
    if (wanted !== undefined) return named(servers, wanted, setting);
    const [only, ...others] = servers;
    if (!only) throw new Error(`the server shows no ${setting.replace('_', ' ')} to these credentials`);
    if (others.length > 0) throw new Error(`set ${setting} to one of: ${servers.map(({ Name }) => Name).join(', ')}`);
    return only;
  }

  /** The tags of each name or pattern. */
  async points(patterns: readonly string[]): Promise<Point[][]> {
    const path = `dataservers/${(await this.server('data_server')).WebId}/points`;
    return this.client.listAll(patterns.map((nameFilter) => ({ path, query: { nameFilter } })));
  }

  async databases(names: readonly string[]): Promise<Listed[]> {
    const all = await this.#listed(`assetservers/${(await this.server('asset_server')).WebId}/assetdatabases`);
    if (names.length === 0) return all.filter(({ Name }) => Name !== 'Configuration');
    return distinct(names.map((name) => named(all, name, 'AF database')));
  }

  #listed(path: string): Promise<readonly Listed[]> {
    return this.once(path, async () => itemsOf<Listed>(await this.client.get({ path, query: STABLE_IDS })));
  }
}

export function distinct<Item extends Listed>(items: readonly Item[]): Item[] {
  return [...new Map(items.map((item) => [item.WebId, item])).values()];
}

function named(items: readonly Listed[], name: string, kind: string): Listed {
  const found = items.find(({ Name }) => Name.toLowerCase() === name.toLowerCase());
  if (found) return found;
  const names = items.map(({ Name }) => Name);
  throw new Error(`the server has no ${kind} "${name}"${didYouMean(name, names)}`);
}
