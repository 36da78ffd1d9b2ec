import type { Session } from '../../core/session.js';
import { snakeCase } from '../../project/target-column.js';
import { type ColumnFacts, columnFacts } from './facts.js';
import { findKey } from './key.js';
import type { Sample } from './sample.js';
import { type Choice, chooseType } from './types.js';

/** Names that the layers give to columns of their own. */
const RESERVED = ['line_number', 'download_date', 'file_row_number', 'valid_from', 'valid_to'];
/** They may also be a country, a name or a kind. */
const AMBIGUOUS_NULLS = /^(na|nan|none)$/i;

export interface DraftColumn extends Choice {
  readonly source: string;
  readonly target: string;
  readonly isKey: boolean;
  readonly mayBeKey: boolean;
  readonly hasGaps: boolean;
  /** Its amounts have different currency signs, which a number leaves out. */
  readonly hasCurrencies: boolean;
  /** Words that stand in for a missing number or date. */
  readonly nullWords: readonly string[];
}

export async function draftColumns(session: Session, sample: Sample, type: string): Promise<DraftColumn[]> {
  const all = await columnFacts(session, sample);
  const prefix = `${sample.list}[]`;
  const isLine = ({ name }: ColumnFacts): boolean => sample.list !== undefined && name.startsWith(prefix);
  const header = all.filter((facts) => !isLine(facts));
  const key = findKey(sample, header, type);
  const choices = all.map((facts, at) =>
    sample.mayBeSplitAtDecimals && (areCents(facts, all[at + 1]) || areCents(all[at - 1], facts))
      ? {
          type: 'string',
          question:
            'may be half of an amount that was split at its decimal comma. If so, ask for a file with semicolons',
        }
      : chooseType(facts, all, sample.settings.format),
  );
  // `null_values` holds for every column.
  const inText = all.flatMap(({ nullWords }, at) => (choices[at]?.type === 'string' ? nullWords : []));
  const taken = new Set(RESERVED);
  return all.map((facts, position) => {
    const chosen = choices[position] as Choice;
    const word =
      chosen.type !== 'string' && facts.nullWords.find((one) => AMBIGUOUS_NULLS.test(one) && inText.includes(one));
    const choice = word
      ? {
          type: 'string',
          question: `has "${word}", which another column has as text. If it means no value in both, add it to null_values and set target_type: ${chosen.type}`,
        }
      : chosen;
    const own = isLine(facts) ? facts.name.slice(prefix.length) : facts.name.replace('../', 'parent ');
    const wanted = snakeCase(own) || `column${position + 1}`;
    const stem = isLine(facts) && all.some(({ name }) => snakeCase(name) === wanted) ? `line_${wanted}` : wanted;
    let name = RESERVED.includes(stem) ? `source_${stem}` : stem;
    for (let copy = 2; taken.has(name); copy++) name = `${stem}_${copy}`;
    taken.add(name);
    return {
      ...choice,
      source: facts.name,
      target: isLine(facts) && key.columns.length > 0 ? `lines[].${name}` : name,
      isKey: key.columns.includes(facts),
      mayBeKey: facts === key.candidate,
      hasGaps: facts.filled < sample.rows,
      hasCurrencies: choice.type.startsWith('decimal') && facts.currencies.length > 1,
      nullWords: choice.type === 'string' ? [] : facts.nullWords,
    };
  });
}

function areCents(whole?: ColumnFacts, cents?: ColumnFacts): boolean {
  const endsInNumber = /(^|\s)[-+]?[\d.]+$/.test(whole?.example ?? '') && whole?.dates.dmy === 0;
  return endsInNumber && cents?.shortest === 2 && (cents.range?.[1] ?? 100) < 100;
}
