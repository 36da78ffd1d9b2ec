import { distance } from 'fastest-levenshtein';

/** The known word that `word` is most likely a slip for. */
export function closest(word: string, known: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const candidate of known) {
    const edits = distance(typed, candidate.toLowerCase());
    if (edits < bestDistance && edits < Math.max(candidate.length, typed.length)) {
      best = candidate;
      bestDistance = edits;
    }
  }
  return best;
}

const MOST_LISTED = 12;

/** The tail of a message about an unknown word: a guess, else the choices when they are few. */
export function didYouMean(word: string, known: Iterable<string>): string {
  const choices = [...known];
  const guess = closest(word, choices);
  if (guess !== undefined) return `; did you mean "${guess}"?`;
  return choices.length > 0 && choices.length <= MOST_LISTED ? `; use one of: ${choices.join(', ')}` : '';
}
