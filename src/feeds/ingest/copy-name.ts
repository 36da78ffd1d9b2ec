// What browsers and file managers add to a name that is taken: "a (1).csv", "a - Copy.csv", "a copy 2.csv".
const COPY_MARK = String.raw`(?: ?\(\d{1,3}\)| - Copy| copy(?: \d{1,3})?){1,3}((?:\.[^/]*)?$|\.(?:zip|ZIP)/.*)`;
const copyMark = new RegExp(COPY_MARK);

/** The name of the file that this one is named as a copy of, or else its own. */
export function originalName(name: string): string {
  return name.replace(copyMark, '$1');
}

export function originalNameSql(name: string): string {
  return `regexp_replace(${name}, '${COPY_MARK}', '\\1')`;
}
