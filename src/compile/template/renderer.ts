import Handlebars from 'handlebars';
import { ConfigError, messageOf } from '../../core/diagnostics.js';
import type { SqlFile } from '../../project/feeds.js';
import type { Vars } from '../../project/interpolate.js';
import type { Project } from '../../project/load.js';
import type { Names } from '../names.js';
import type { CompiledSql } from '../nodes.js';
import { withoutBlankLineIndents, withoutFinalSemicolon } from '../sql-text.js';
import { Expansion } from './expansion.js';
import { HELPER_NAMES, handlebarsHelpers, type Scope } from './helpers.js';
import { markLines, readLineMarks } from './line-map.js';
import { type Known, makeStrict } from './strict.js';
import { parseTemplate } from './syntax.js';

export interface Rendered extends CompiledSql {
  readonly config: Scope['config'];
}

interface Overrides {
  readonly vars?: Vars;
  readonly env?: Readonly<Record<string, string>>;
}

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

/** Renders a project's SQL templates, with its macros. */
export class Renderer {
  readonly #handlebars = Handlebars.create();
  readonly #templates = new WeakMap<SqlFile, Template>();
  readonly #known: Known;

  constructor(
    private readonly project: Project,
    private readonly names: Names,
  ) {
    this.#known = { helpers: HELPER_NAMES, macros: new Set(project.macros.keys()) };
    this.#handlebars.registerHelper(handlebarsHelpers());
    for (const [name, macro] of project.macros) {
      this.#handlebars.registerPartial(name, (context: object, options?: Handlebars.RuntimeOptions) =>
        this.#renderMacro(macro, context, options),
      );
    }
  }

  /** Renders a hand-written file, and keeps track of the line that each part came from. */
  file(file: SqlFile, context: object, overrides: Overrides = {}): Rendered {
    const scope = this.#scope(overrides);
    const marked = guarded(file, () => this.#template(file, true).render(context, { data: { scope } }));
    const { text, sourceLines } = readLineMarks(scope.expansion.count(marked, { file: file.file }));
    return { text: withoutFinalSemicolon(text), sourceLines, config: scope.config };
  }

  macro(name: string, context: object): Rendered {
    const scope = this.#scope({});
    const macro = this.#macroFile(name);
    const text = guarded(macro, () => this.#renderMacro(macro, context, { data: { scope } }));
    return { text: withoutFinalSemicolon(withoutBlankLineIndents(text.trim())), config: scope.config };
  }

  /** The names that a macro reads, which are the arguments that it can take. */
  parametersOf(name: string): ReadonlySet<string> {
    return this.#template(this.#macroFile(name), false).reads;
  }

  #macroFile(name: string): SqlFile {
    const macro = this.project.macros.get(name);
    if (!macro) throw new ConfigError(`the macro "${name}" is missing from the installation`);
    return macro;
  }

  #scope({ vars, env }: Overrides): Scope {
    return {
      names: this.names,
      vars: { ...this.project.target.vars, ...vars },
      env: env ? { ...process.env, ...env } : process.env,
      config: new Map(),
      macroCalls: [],
      expansion: new Expansion(),
    };
  }

  #renderMacro(macro: SqlFile, context: object, options: Handlebars.RuntimeOptions = {}): string {
    const { macroCalls, expansion }: Scope = options.data.scope;
    if (macroCalls.length >= MAX_MACRO_DEPTH) {
      throw new ConfigError([
        { at: { file: macro.file }, message: `macros call each other more than ${MAX_MACRO_DEPTH} deep` },
      ]);
    }
    macroCalls.push(context);
    const sql = expansion.count(this.#template(macro, false).render(context, options), { file: macro.file }).trimEnd();
    macroCalls.pop();
    // What follows the call must not end up inside a closing comment.
    return sql.slice(sql.lastIndexOf('\n') + 1).includes('--') ? `${sql}\n` : sql;
  }

  #template(file: SqlFile, withLines: boolean): Template {
    let template = this.#templates.get(file);
    if (!template) {
      const program = parseTemplate(file);
      if (withLines) markLines(program);
      const reads = makeStrict(program, this.#known);
      template = { render: this.#handlebars.compile(program, COMPILE_OPTIONS), reads };
      this.#templates.set(file, template);
    }
    return template;
  }
}

function guarded(file: SqlFile, render: () => string): string {
  try {
    return render();
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    throw new ConfigError([{ at: { file: file.file }, message: `template error: ${messageOf(error)}` }]);
  }
}
