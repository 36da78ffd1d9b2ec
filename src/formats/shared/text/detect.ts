import iconv from 'iconv-lite';

export const WESTERN = 'windows-1252';

/** A word with a byte past ASCII. */
export interface Word {
  readonly bytes: Buffer;
  readonly line: number;
}

export interface OtherCodePage {
  readonly encoding: string;
  /** A word that reads differently in it. */
  readonly example: Word;
}

// A detector goes by running text, and errs both ways on a short list of names. So between Latin code pages it only
// breaks ties, and the letters that each language uses decide.

/** The letters past ASCII, and where the language never has them. */
type Language = readonly [letters: string, never?: RegExp];

const WESTERN_LANGUAGES: readonly Language[] = [
  [
    'àâæçéèêëîïôœùûüÿ',
    /è(?![^aeiouy]{1,2}e|[gq]u|s$)|œ[^uild]|ç[^aou]|(?<![aeiou])[ëï]|â$|ê([^tclmnpqrv]|$)|î([^tnlmc]|$)|(?<![oa])û(?![rtlcm]|$)|(?<!o)ù|à.|(?<![lnt])æ|æ$|^[ûî](?!l)/,
  ],
  [
    'àçéèíïóòúü',
    /[àèò][aeok]|[aeov]è[^ns]|aè|([aei]|[^r][^aeiout]n)è$|[àèò].*[àèòíéóú]|è[iu](?!c)|ò[iy]|ç[^aou]|(?<![aeiou])ï/,
  ],
  ['àèéìíòóùú', /[àèìòù].|[aei]è$/],
  ['áéíñóúüï', /ñ([^aeiouáéíóú]|$)|(?<![aeiou])ï/],
  ['áâãàçéêíóôõúü', /õ(?!e)|ã[^oeiszb]|ç[^aouãõúáô]|[âêô](?![mnsvê]|$)|â$|à./],
  ['áéèëíïóöúü', /(?<![aeiou])[ëï]|è([aeiouk]|$)/],
  ['äåöüéßáàšž', /à./],
  ['äöüõšž', /õ.*õ|[^aeiou]õ$|yõ/],
  ['æøåéüöäóô', /iæ|[aeou]æ$|ø{2}|ø[aæ]|[iu]ø$|^æ$/],
  [
    'áðéíóúýþæöø',
    /c|(?<!\p{L})ð|þ([^aeiouyáéíóúýæörvj]|$)|ý.*ý|ø[áíéi]|[áíé]ø|iæ|[aeu]æ$|[^aeiouyáéíóúýæörgf]ð|ð[iae].{3,}[iua]s$/u,
  ],
];

const OTHER_LANGUAGES: readonly (readonly [encoding: string, ...Language])[] = [
  ...['windows-1250', 'iso-8859-2'].flatMap((encoding) =>
    (
      [
        ['áčďéěíňóřšťúůýžöü', /^[ěů]|[aeiou][ěů]|[ďňť][ei]|[^aeiouyáéěíóúůýrlnš ]č[^aeiouyáéíůýrltkn]/],
        ['áäčďéíĺľňóôŕšťúýžöü', /[aeiou][ĺŕ]|[ĺŕ]([aeiou]|$)|^[ĺŕä]/],
        ['ąćęłńóśźż', /^[ąęń]|[ćńśź][aeiou]/],
        ['áéíóöőúüű'],
        ['čćđšž'],
        ['ăâîşţ', /ăo/],
      ] as const
    ).map((language) => [encoding, ...language] as const),
  ),
  ['windows-1254', 'çğıİöşüâîû', /^ğ/],
  ['windows-1257', 'ąčęėįšųūž'],
  ['windows-1257', 'āčēģīķļņšūž'],
  ['windows-1257', 'äöüõšž'],
];

/** In Windows-1252 these are Icelandic or rare, and elsewhere they are common Turkish, Baltic and Hungarian. */
const RARE_LETTERS = /[ýþðû]|õ(?!e)/i;
/** The code pages that exports come in. The detector knows many more, and on a few words may prefer any. */
const SUGGESTED =
  /^(windows-125[013-7]|iso-8859-[257]|koi8-[ru]|cp85[02]|cp874|ibm866|macintosh|shift_jis|euc-(jp|kr)|gb|big5)/;
const MOST_ODD_SHARE = 0.2;

/** The code page that these words are more likely to be in than Windows-1252. `isSenseless` rules that one out. */
export async function otherCodePage(words: readonly Word[], isSenseless: boolean): Promise<OtherCodePage | undefined> {
  const western = words.map(({ bytes }) => iconv.decode(bytes, WESTERN));
  const isOdd = western.map((word) => !WESTERN_LANGUAGES.some((language) => fitsLanguage(word, language)));
  const odd = isOdd.filter(Boolean).length;
  const rare = western.filter((word) => RARE_LETTERS.test(word)).length;
  if (!isSenseless && odd + rare === 0) return undefined;

  const encodings = new Set(OTHER_LANGUAGES.map(([encoding]) => encoding));
  const readings = new Map(
    Array.from(encodings, (encoding) => [encoding, words.map(({ bytes }) => iconv.decode(bytes, encoding))]),
  );
  const rivals = OTHER_LANGUAGES.map(([encoding, ...language]) => ({
    encoding,
    odd: (readings.get(encoding) ?? []).filter((word) => !fitsLanguage(word, language)).length,
  }));
  const fewest = Math.min(...rivals.map((rival) => rival.odd));
  const best = rivals.filter((rival) => rival.odd === fewest).map(({ encoding }) => encoding);
  const detected = await detect(words, isSenseless);
  const likely = best.find((encoding) => encoding === detected) ?? best[0];
  const isBetter = fewest < odd || (fewest === odd && rare > 0 && isTelling(western.join(), likely === detected));
  if (!isSenseless && !(isBetter && fewest < words.length / 2)) return undefined;
  const encoding = isSenseless && fewest > words.length * MOST_ODD_SHARE ? detected : likely;
  if (encoding === undefined) return undefined;
  const differs = words.filter(({ bytes }, index) => iconv.decode(bytes, encoding) !== western[index]);
  const example = differs.find((word) => isOdd[words.indexOf(word)]) ?? differs[0];
  return example && { encoding, example };
}

/** For words that each fit some Western language: whether they are unlikely in one file. */
function isTelling(text: string, isDetected: boolean): boolean {
  const hasAcutes = /[áéíóú]/i.test(text);
  // Estonian has õ and no acute accents. Hungarian has both.
  if (/õ(?!e)/i.test(text)) return hasAcutes;
  // Icelandic has no ü or ç, and is full of acute accents.
  const isTurkish = !hasAcutes && !/æ/i.test(text) && /ý|[þð].*[üç]|[üç].*[þð]/i.test(text);
  return isTurkish || (isDetected && /[ýþð]|(?<![oa])û(?![rtl])/i.test(text));
}

function fitsLanguage(text: string, [letters, never]: Language): boolean {
  // A sign is foreign only within a word, and an ordinal such as nº is none.
  const words = text
    .replace(/(?<=\p{Ll})[£¥]$/u, '')
    .replaceAll('İ', 'i')
    .toLowerCase()
    .split(/[\s’‘´–—“”«»·°®™€…•]+|©(?!\p{Ll})|^[£¥§¡¿±]+|(?<!\p{L}{3})[ºª²³½¼¾]$/u);
  return words.every(
    (word) => !never?.test(word) && [...word].every((letter) => letter < '\x80' || letters.includes(letter)),
  );
}

async function detect(words: readonly Word[], isSenseless: boolean): Promise<string | undefined> {
  const { detectAll } = await import('jschardet');
  const sample = Buffer.concat(words.flatMap(({ bytes }) => [bytes, Buffer.from(' ')]));
  const names = detectAll(sample, { minimumThreshold: 0 }).map(({ encoding }) => usualName(encoding ?? ''));
  if (!isSenseless) return names[0];
  return names.find(
    (name) => SUGGESTED.test(name) && iconv.encodingExists(name) && !iconv.decode(sample, name).includes('\ufffd'),
  );
}

function usualName(name: string): string {
  return name
    .toLowerCase()
    .replace(/^cp(125\d)$/, 'windows-$1')
    .replace(/^(cp932|shift_jis.*)$/, 'shift_jis')
    .replace(/^cp949$/, 'euc-kr')
    .replace(/^macroman$/, 'macintosh')
    .replace(/^iso-8859-9$/, 'windows-1254')
    .replace(/^iso-8859-13$/, 'windows-1257');
}
