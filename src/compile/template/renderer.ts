import { ConfigError, messageOf } from '../../core/diagnostics.js';
import type { SqlFile } from '../../project/feeds.js';
import type { Vars } from '../../project/interpolate.js';
import type { Project } from '../../project/load.js';
import type { Names } from '../names.js';
import type { CompiledSql } from '../nodes.js';
import { withoutBlankLineIndents, withoutFinalSemicolon } from '../sql-text.js';
import { Expansion } from './expansion.js';
import type { Scope } from './helpers.js';
import { readLineMarks } from './line-map.js';
import { Templates } from './templates.js';

export interface Rendered extends CompiledSql {
  readonly config: Scope['config'];
}

interface Overrides {
  readonly vars?: Vars;
  readonly env?: Readonly<Record<string, string>>;
}

/** Renders a project's SQL templates, with its macros. */
export class Renderer {
  readonly #templates: Templates;

  constructor(
    private readonly project: Project,
    private readonly names: Names,
  ) {
    this.#templates = Templates.for(project.macros);
  }

  /** Renders a hand-written file, and keeps track of the line that each part came from. */
  file(file: SqlFile, context: object, overrides: Overrides = {}): Rendered {
    const scope = this.#scope(overrides);
    const marked = guarded(file, () => this.#templates.file(file).render(context, { data: { scope } }));
    const { text, sourceLines } = readLineMarks(scope.expansion.count(marked, { file: file.file }));
    return { text: withoutFinalSemicolon(text), sourceLines, config: scope.config };
  }

  macro(name: string, context: object): Rendered {
    const scope = this.#scope({});
    const macro = this.#templates.macroFile(name);
    const text = guarded(macro, () => this.#templates.renderMacro(name, context, { data: { scope } }));
    return { text: withoutFinalSemicolon(withoutBlankLineIndents(text.trim())), config: scope.config };
  }

  /** The names that a macro reads, which are the arguments that it can take. */
  parametersOf(name: string): ReadonlySet<string> {
    return this.#templates.macro(name).reads;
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
}

function guarded(file: SqlFile, render: () => string): string {
  try {
    return render();
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    throw new ConfigError([{ at: { file: file.file }, message: `template error: ${messageOf(error)}` }]);
  }
}
