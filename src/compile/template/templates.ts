import { isDeepStrictEqual } from 'node:util';
import Handlebars from 'handlebars';
import { ConfigError } from '../../core/diagnostics.js';
import type { SqlFile } from '../../project/feeds.js';
import { HELPER_NAMES, handlebarsHelpers, type Scope } from './helpers.js';
import { markLines } from './line-map.js';
import { type Known, makeStrict } from './strict.js';
import { parseTemplate } from './syntax.js';

interface Template {
  readonly render: Handlebars.TemplateDelegate;
  readonly reads: ReadonlySet<string>;
}

const MAX_MACRO_DEPTH = 50;
// `compat` lets a loop see the names outside it. Naming the helpers spares each call the code that looks for one.
const COMPILE_OPTIONS: CompileOptions = {
  noEscape: true,
  compat: true,
  knownHelpers: Object.fromEntries(Object.keys(handlebarsHelpers()).map((name) => [name, true])),
};

/** Compiles templates against one set of macros, each when it is first used. */
export class Templates {
  static #last?: Templates;
  readonly #handlebars = Handlebars.create();
  readonly #compiled = new WeakMap<SqlFile, Template>();
  readonly #known: Known;

  /** A project that is loaded again has most often the same macros, which then stay compiled. */
  static for(macros: ReadonlyMap<string, SqlFile>): Templates {
    if (!Templates.#last || !isDeepStrictEqual(Templates.#last.macros, macros)) Templates.#last = new Templates(macros);
    return Templates.#last;
  }

  private constructor(private readonly macros: ReadonlyMap<string, SqlFile>) {
    this.#known = { helpers: HELPER_NAMES, macros: new Set(macros.keys()) };
    this.#handlebars.registerHelper(handlebarsHelpers());
    for (const name of macros.keys()) {
      this.#handlebars.registerPartial(name, (context: object, options?: Handlebars.RuntimeOptions) =>
        this.renderMacro(name, context, options),
      );
    }
  }

  /** Its output marks the line that each part came from. */
  file(file: SqlFile): Template {
    return this.#compile(file, true);
  }

  macro(name: string): Template {
    return this.#compile(this.macroFile(name), false);
  }

  macroFile(name: string): SqlFile {
    const macro = this.macros.get(name);
    if (!macro) throw new ConfigError(`the macro "${name}" is missing from the installation`);
    return macro;
  }

  renderMacro(name: string, context: object, options: Handlebars.RuntimeOptions = {}): string {
    const { macroCalls, expansion }: Scope = options.data.scope;
    const at = { file: this.macroFile(name).file };
    if (macroCalls.length >= MAX_MACRO_DEPTH)
      throw new ConfigError([{ at, message: `macros call each other more than ${MAX_MACRO_DEPTH} deep` }]);
    macroCalls.push(context);
    const sql = expansion.count(this.macro(name).render(context, options), at).trimEnd();
    macroCalls.pop();
    // What follows the call must not end up inside a closing comment.
    return sql.slice(sql.lastIndexOf('\n') + 1).includes('--') ? `${sql}\n` : sql;
  }

  #compile(file: SqlFile, withLines: boolean): Template {
    let template = this.#compiled.get(file);
    if (!template) {
      const program = parseTemplate(file);
      if (withLines) markLines(program);
      const reads = makeStrict(program, this.#known);
      template = { render: this.#handlebars.compile(program, COMPILE_OPTIONS), reads };
      this.#compiled.set(file, template);
    }
    return template;
  }
}
