import type { BronzeNode } from '../../compile/nodes.js';
import { ConfigError, messageOf } from '../../core/diagnostics.js';
import { subquery } from '../../core/sql.js';
import { readDelivery } from '../../formats/read.js';
import type { ReadRequest } from '../../formats/reading.js';
import type { NodeContext } from '../../nodes/context.js';
import { isMachineFault } from '../../store/faults.js';
import type { Delivery } from '../../store/state/deliveries.js';
import { readRecordsFile } from '../expired.js';
import { readRequest, soundFileOf } from './read-file.js';

export interface StagedRecords {
  readonly columns: readonly string[];
  /** Has `columns`, `_malformed`, `_raw_text` and `_source_row`. */
  readonly table: string;
  /** How it was read. Absent when raw has only its records. */
  readonly request?: ReadRequest;
}

/**
 * Reads a delivery's file outside bronze. If it lacks columns that the contract requires, it is read without them.
 * Undefined when it is not there, or cannot be read at all.
 */
export async function stageRecords(
  node: BronzeNode,
  delivery: Delivery,
  scratchDir: string,
  context: NodeContext,
): Promise<StagedRecords | undefined> {
  const file = await soundFileOf(node.feed, delivery, context);
  if (!file) return undefined;
  const isRecords = delivery.erased?.is_records;
  const strict = readRequest(node, delivery, { path: file, thorough: true, scratchDir }, context);
  for (const request of [strict, { ...strict, expected: { ...strict.expected, required: [] } }]) {
    try {
      const { columns, sql } = await (isRecords ? readRecordsFile(request) : readDelivery(request));
      const table = await context.session.stage(`select *, row_number() over () as _source_row from ${subquery(sql)}`);
      return { columns, table, request: isRecords ? undefined : request };
    } catch (error) {
      context.signal?.throwIfAborted();
      if (error instanceof ConfigError || isMachineFault(messageOf(error))) throw error;
    }
  }
  return undefined;
}
