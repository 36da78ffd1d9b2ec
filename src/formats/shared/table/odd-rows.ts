import { isFilled } from './cells.js';
import { type Context, signsOf, type TableRow } from './signs.js';

/** What a table's odd rows tend to be. One row may fit a sum by chance, but not row after row. */
export interface OddRowCounts {
  /** Totals with a label. */
  labelled: number;
  /** Rows of figures alone that are sums. */
  sums: number;
  /** Rows without a date or key whose figures are no sums, as in a file that leaves out what the row above has. */
  lines: number;
}

/** Counts them in a table's first rows. It uses up the context's sums. */
export function countOddRows(rows: readonly TableRow[], context: Context): OddRowCounts {
  const { shape, sums } = context;
  const counts = { labelled: 0, sums: 0, lines: 0 };
  let ofOneRow = 0;
  for (const { values } of rows.filter(({ malformed }) => malformed === undefined)) {
    const signs = shape.isOdd(values) ? signsOf(values, true, context) : undefined;
    if (signs?.figures.length === 0) sums.startSection('heading');
    else if (signs && signs.key !== 'own' && signs.date !== 'own' && signs.texts === 0) {
      const { agrees, records } = sums.compare(signs.figures, signs);
      if (signs.label) {
        if (agrees && (records > 1 || signs.gaps > 0)) counts.labelled++;
        else if (agrees) ofOneRow++;
      } else if (agrees) counts.sums += Number(records > 1);
      else counts.lines++;
      sums.startSection('total');
    } else {
      if (signs && !signs.date && !isFilled(values[shape.key ?? 0])) counts.lines++;
      sums.add(values);
    }
  }
  // A total of one row could be a record of the same amount, unless there are others.
  return { ...counts, labelled: counts.labelled && counts.labelled + ofOneRow };
}
