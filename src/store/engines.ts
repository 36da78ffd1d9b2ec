import type { EngineType } from '../project/registry.js';
import { duckdb } from './duckdb/index.js';
import { databricks, spark } from './spark/index.js';

/** What a target's `type` can name. */
export const ENGINES: readonly EngineType[] = [duckdb, spark, databricks];
