import picomatch from 'picomatch';

/** Names that programs give to a file while they are still writing it, and hidden ones. */
export function isTemporary(name: string): boolean {
  return /(^|\/)(\.|~\$)|\.(tmp|temp|part|partial|filepart|crdownload)$/i.test(name);
}

export function matcherOf(pattern: string): (name: string) => boolean {
  // Brackets in a pattern are far more often part of a name than a regular expression's group.
  return picomatch(pattern.replace(/[()]/g, '\\$&'), { nocase: true });
}
