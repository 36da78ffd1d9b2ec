import { refuse } from './value.js';

const POSIX: Readonly<Record<string, string>> = {
  ...{ alpha: 'A-Za-z', digit: '0-9', alnum: 'A-Za-z0-9', upper: 'A-Z', lower: 'a-z' },
  ...{ space: String.raw`\s`, punct: String.raw`\p{Punct}`, xdigit: '0-9A-Fa-f' },
};
const SPACE = String.raw`\t\n\f\r `;
const ESCAPES: Readonly<Record<string, string>> = {
  '\\s': `[${SPACE}]`,
  '\\S': `[^${SPACE}]`,
  '\\b': String.raw`(?:(?<=\w)(?!\w)|(?<!\w)(?=\w))`,
  '\\v': String.raw`\x0b`,
};
const TOKEN = /\\[pPx]\{[^}]*\}|\\.|\[\^?\]?(?:\[:\w+:\]|\\.|[^\]])*\]|\(\?P?<\w+>|\(\?[a-zA-Z-]*[:)]|[($]/gsu;

export interface JavaPattern {
  readonly source: string;
  readonly groups: number;
}

/** An RE2 pattern as Java must be given it: `$` is the very end, and only a line feed ends a line. */
export function javaPattern(pattern: string, options = ''): JavaPattern {
  if (/[^gics]/.test(options)) refuse(`the regular expression option "${options}"`);
  const isMultiline = /\(\?[a-z]*m/.test(pattern);
  let groups = 0;
  const source = pattern.replace(TOKEN, (token) => {
    if (token === '$') return isMultiline ? token : '\\z';
    if (token.startsWith('[')) return javaClass(token);
    if (token.startsWith('\\')) return ESCAPES[token] ?? withScript(token);
    if (token !== '(' && !token.endsWith('>')) return token.includes('U') ? refuse('the flag (?U)') : token;
    groups++;
    return '(';
  });
  return { source: `(?du${options.replace(/[gc]/g, '')}:${source})`, groups };
}

function javaClass(written: string): string {
  const inside = written.slice(1, -1).replace(/\[:(\w+):\]|\\[pPx]\{[^}]*\}|\\.|[[\]&]/gsu, (token, name?: string) => {
    if (name) return POSIX[name] ?? refuse(`the class ${token}`);
    if (token.length === 1) return `\\${token}`;
    return token === '\\s' ? SPACE : (ESCAPES[token] ?? withScript(token));
  });
  return `[${inside}]`;
}

function withScript(token: string): string {
  return token.replace(/^(\\[pP]\{)([A-Za-z]{3,}\})$/, '$1Is$2');
}

/** `shift` is the number of groups that were put before the pattern's own. */
export function javaReplacement(replacement: string, shift: number): string {
  return replacement.replace(/\\(\d)(\d?)|\\\\|[$\\]/g, (token, group?: string, digit?: string) => {
    if (group === undefined) return token === '$' ? '\\$' : '\\\\';
    return `$${Number(group) + shift}${digit ? `\\${digit}` : ''}`;
  });
}

const READ: Readonly<Record<string, string>> = {
  ...{ Y: 'yyyy', y: 'yy', m: 'M', d: 'd', H: 'H', I: 'h', M: 'm', S: 's', f: 'SSSSSS', g: 'SSS' },
  ...{ b: 'MMM', B: 'MMMM', p: 'a', j: 'D', z: '[XXX][XX][X]' },
};
const PRINTED: Readonly<Record<string, string>> = { j: 'DDD', a: 'EEE', A: 'EEEE' };

/** A strptime format as a Java one. In reading, a number may lack its leading zero unless another is next to it. */
export function javaTimeFormat(format: string, use: 'read' | 'print'): string {
  return format.replace(/%(-?)(.)|(?:[^%])+/gsu, (token, unpadded?: string, letter?: string, at = 0) => {
    if (letter === undefined) return `'${token.replaceAll("'", "''")}'`;
    const pattern = (use === 'print' ? PRINTED[letter] : undefined) ?? READ[letter];
    if (!pattern || (use === 'print' && letter === 'z')) return refuse(`the format ${token}`);
    const isPacked = /%-?\w$/.test(format.slice(0, at)) || /^%-?[^pzbB]/.test(format.slice(at + token.length));
    const isPadded = /[mdHIMS]/.test(letter) && (use === 'print' ? !unpadded : isPacked);
    return isPadded ? pattern + pattern : pattern;
  });
}
