// Why a row of a table is not loaded. A reason that ends in "not a record" waits for nobody, so it is given only to a
// row that has no figures, states a balance, or agrees with the records.

export const TOTALS = 'is a totals row, not a record';
export const NOTE = 'is a note, not a record';
export const SECTION = 'is a section line, not a record';
export const BALANCE = 'is a balance, not a record';
export const TOTALS_OR_LINE =
  'could be a total, or a line of the document above. Set csv_options.totals_row to last, or to none with fill_down';
export const TOTALS_OR_RECORD = 'could be a total or a balance. If it is a record, set csv_options.totals_row to none';
export const OTHER_HEADER = 'looks like the header of another table, whose rows may be read under the wrong names';

// These stand in for a reason until the end of the table, which settles them.
export const TOTALS_ABOVE = 'is a totals row above the records';
export const BALANCE_OR_RECORD = 'is a balance if another goes with it, or else a record';
export const BALANCE_OR_AMBIGUOUS = 'is a balance if another goes with it, or else ambiguous';
