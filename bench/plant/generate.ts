import fs from 'node:fs';
import path from 'node:path';
import { VALUE_COLUMNS } from '../../src/connectors/pi/values.js';
import type { Session } from '../../src/core/session.js';
import { identifiers, literal } from '../../src/core/sql.js';

// The files are those that the connector lands. Every value is a hash of its tag and step, so they never differ.

export const TAGS_PER_PIPELINE = 20;
const HISTORY_HOURS = 30 * 24;

export interface Size {
  readonly pipelines: number;
  readonly points: number;
}

export type Part = 'history' | 'hour';

/**
 * Writes `<dir>/pipelineN/<part>.csv` and gives the number of rows. Neighbouring pipelines share a tag, one step in a
 * hundred repeats the timestamp before it, and a quarter of the tags have times with seven fraction digits.
 */
export async function writePart(session: Session, dir: string, size: Size, part: Part): Promise<number> {
  const steps = Math.ceil(size.points / size.pipelines / TAGS_PER_PIPELINE);
  const [from, to] = part === 'history' ? [0, steps] : [steps, steps + Math.ceil(steps / HISTORY_HOURS)];
  const stepMicros = Math.floor((HISTORY_HOURS * 3_600_000_000) / steps);
  let rows = 0;
  for (let pipeline = 1; pipeline <= size.pipelines; pipeline++) {
    const firstTag = pipeline * (TAGS_PER_PIPELINE - 1);
    const file = path.join(dir, `pipeline${pipeline}`, `${part}.csv`);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    rows += await session.run(`
      copy (
        select ${identifiers(VALUE_COLUMNS)}, ingestion_timestamp
        from (
          select
            ${firstTag} + i // ${to - from} as tag,
            ${from} + i % ${to - from} as step,
            hash(tag, step) % 200 = 0 as is_bad,
            'I1DP' || left(md5(cast(tag as varchar)), 28) as tag_webid,
            'Plant' || tag // 100 || '_Temp_' || tag as tag_name,
            timestamp '2025-01-01' + to_microseconds((step - cast(step % 100 = 99 as integer)) * ${stepMicros}) as moment,
            strftime(moment, '%Y-%m-%dT%H:%M:%S') || if(tag % 4 = 0, strftime(moment, '.%f7Z'), 'Z') as "timestamp",
            if(is_bad, null, cast(hash(tag, step, ${pipeline}) % 1000000 as integer) / 1000) as value,
            null as text_value, null as digital_state, null as error,
            if(is_bad, 'Bad Input', null) as system_state,
            if(is_bad, 255, null) as state_code,
            not is_bad as quality_good, false as quality_questionable, false as quality_substituted,
            'deg C' as units,
            strftime(
              timestamp '2025-01-31' + to_seconds(${pipeline + (part === 'hour' ? 3600 : 0)}), '%Y-%m-%dT%H:%M:%S.000Z'
            ) as ingestion_timestamp
          from range(${TAGS_PER_PIPELINE * (to - from)}) t(i)
        )
      ) to ${literal(file)} (header)`);
  }
  return rows;
}
