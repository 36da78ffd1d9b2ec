/** PI's name filter: * is any text, ? is one character, and case is ignored. It never backtracks past the last star. */
export function matchesPattern(written: string, tag: string): boolean {
  const [pattern, name] = [written.toLowerCase(), tag.toLowerCase()];
  let [inPattern, inName, afterStar, starEnd] = [0, 0, -1, 0];
  while (inName < name.length) {
    if (pattern[inPattern] === '*') [afterStar, starEnd] = [++inPattern, inName];
    else if (pattern[inPattern] === '?' || pattern[inPattern] === name[inName])
      [inPattern, inName] = [inPattern + 1, inName + 1];
    else if (afterStar < 0) return false;
    else [inPattern, inName] = [afterStar, ++starEnd];
  }
  return /^\**$/.test(pattern.slice(inPattern));
}
