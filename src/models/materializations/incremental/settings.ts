import { z } from 'zod';
import { filledText, flag, list } from '../../../core/scalars.js';
import { SCHEMA_CHANGE_POLICIES } from '../../schema-change.js';
import type { Conflict, ModelWith } from '../materialization.js';

export const settings = {
  incremental_strategy: z.enum(['append', 'merge', 'delete+insert', 'insert_overwrite']).optional(),
  on_schema_change: z.enum(SCHEMA_CHANGE_POLICIES).default('append_new_columns'),
  deleted_when: filledText.optional(),
  merge_update_columns: list.optional(),
  merge_exclude_columns: list.default([]),
  full_refresh: flag.optional(),
};

export type IncrementalModel = ModelWith<typeof settings>;
type Config = IncrementalModel['config'];
type Declared = Pick<IncrementalModel, 'config' | 'follows'>;

export function strategyOf(config: Config): NonNullable<Config['incremental_strategy']> {
  return config.incremental_strategy ?? (config.unique_key.length > 0 ? 'merge' : 'append');
}

/** The columns by which new rows replace stored ones. */
export function replacedBy(config: Config): readonly string[] {
  return strategyOf(config) === 'insert_overwrite' ? config.partition_by : config.unique_key;
}

export function conflicts(model: Declared): Conflict[] {
  const { unique_key, partition_by, incremental_strategy } = model.config;
  const strategy = strategyOf(model.config);
  return [
    [
      (strategy === 'merge' || strategy === 'delete+insert') && unique_key.length === 0,
      `${strategy} needs a unique_key`,
    ],
    [strategy === 'insert_overwrite' && partition_by.length === 0, 'insert_overwrite needs partition_by'],
    [strategy === 'append' && unique_key.length > 0, 'append would ignore unique_key; use merge, or remove the key'],
    [
      strategy === 'append' && !incremental_strategy && partition_by.length > 0,
      'partition_by needs incremental_strategy="insert_overwrite"',
    ],
    ...(strategy === 'append' ? conflictsWithoutKey(model) : []),
    ...followerConflicts(model),
  ];
}

/** What only a model that replaces stored rows by their key can do. */
export function conflictsWithoutKey({ config, follows }: Declared): Conflict[] {
  return [
    [config.deleted_when !== undefined, 'deleted_when needs an incremental model with a unique_key or partition_by'],
    [follows.length > 0, '{{changes}} needs materialized="incremental", with a unique_key or insert_overwrite'],
  ];
}

/** A model that reads `{{changes}}` starts over whenever it cannot follow them, so its query alone must give its rows. */
export function followerConflicts({ config, follows }: Declared): Conflict[] {
  if (follows.length === 0) return [];
  const { pre_hook, post_hook, merge_update_columns = [], merge_exclude_columns, full_refresh } = config;
  return [
    [pre_hook.length + post_hook.length > 0, 'a model that reads {{changes}} can have no hooks'],
    [
      merge_update_columns.length + merge_exclude_columns.length > 0,
      'a model that reads {{changes}} replaces whole rows; take the columns to keep from {{self}}',
    ],
    [full_refresh !== undefined, 'a model that reads {{changes}} is rebuilt when it has to be; remove full_refresh'],
  ];
}
