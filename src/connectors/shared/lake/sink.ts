import { splitName } from '../../../core/sql.js';
import type { ConnectionSettings } from '../../../project/registry.js';
import type { OutputRules, Sink } from '../../../push/sink.js';
import type { OpenLake } from './store.js';

const FOLDER_NAME = /^(?!\.+$)[^\\=\p{Cc}]+$/u;

const lakeRules: OutputRules = {
  kind: 'lake',
  placeKey: 'path',
  refusedKeys: ['table', 'column_types'],
  defaultGranularity: 'day',
  placeOf: (written, model) => written?.replace(/\/$/, '') ?? splitName(model).join('/'),
  problems: ({ place }) => [
    [
      !place.split('/').every((folder) => FOLDER_NAME.test(folder)),
      'path',
      'expected folder names with / between them, such as aggregated/daily_revenue, and without ".." or "="',
    ],
  ],
};

/** Keeps outputs as Parquet files, wherever `open` can store files. */
export function lakeSink<Settings extends ConnectionSettings>(
  addressOf: Sink['addressOf'],
  open: OpenLake<Settings>,
): Sink {
  return { outputs: lakeRules, addressOf, load: async () => (await import('./target.js')).lakeSender(open) };
}
