import { ConfigError } from '../../core/diagnostics.js';
import { didYouMean } from '../../core/suggest.js';

type Ast = hbs.AST.Node;
type Call = hbs.AST.SubExpression | hbs.AST.MustacheStatement | hbs.AST.BlockStatement;

export interface Known {
  readonly helpers: ReadonlySet<string>;
  readonly macros: ReadonlySet<string>;
}

/**
 * Handlebars renders a misspelt name as nothing, and adds up adjacent numbers. This rewrites a template so that
 * every name passes through the `$defined` helper, and every output through `$text`. Gives the names that it reads.
 */
export function makeStrict(program: hbs.AST.Program, known: Known): Set<string> {
  const names = new Set<string>();

  function rewriteProgram(block: hbs.AST.Program | undefined): void {
    if (block)
      block.body = block.body.flatMap((statement, index) => rewriteStatement(statement, block.body[index + 1]));
  }

  function rewriteStatement(statement: Ast, next: Ast | undefined): Ast[] {
    if (statement.type === 'MustacheStatement') {
      const mustache = statement as hbs.AST.MustacheStatement;
      const isCall = mustache.params.length > 0 || mustache.hash !== undefined;
      const value = isCall ? rewriteCall({ ...mustache, type: 'SubExpression' } as Call) : rewriteValue(mustache.path);
      return [{ ...call('$text', [value], mustache), type: 'MustacheStatement', strip: mustache.strip } as Ast];
    }
    if (statement.type === 'BlockStatement') {
      const block = rewriteCall(statement as hbs.AST.BlockStatement);
      rewriteProgram(block.program);
      rewriteProgram(block.inverse);
    } else if (statement.type === 'PartialStatement') {
      const partial = statement as hbs.AST.PartialStatement;
      if (partial.name.type !== 'SubExpression') expectKnown('macro', partial.name, known.macros);
      rewriteArguments(partial, false);
      // A macro's output is trimmed, so one that stood alone on its line gets its line break back.
      const stoodAlone = (next as { rightStripped?: boolean } | undefined)?.rightStripped && !partial.strip.close;
      if (stoodAlone) return [partial, { type: 'ContentStatement', value: '\n', original: '', loc: next?.loc } as Ast];
    }
    return [statement];
  }

  function rewriteCall<C extends Call>(node: C): C {
    const helper = expectKnown('helper', node.path, known.helpers);
    if (helper === 'given' || helper === 'argument') names.add((node.params[0] as hbs.AST.StringLiteral)?.value);
    rewriteArguments(node, helper === 'if' || helper === 'unless');
    return node;
  }

  function rewriteArguments(node: Call | hbs.AST.PartialStatement, isCondition: boolean): void {
    node.params = node.params.map((param) => rewriteValue(param, isCondition));
    for (const pair of node.hash?.pairs ?? []) pair.value = rewriteValue(pair.value);
  }

  function rewriteValue(value: Ast, isCondition = false): Ast {
    if (value.type === 'SubExpression') return rewriteCall(value as hbs.AST.SubExpression);
    if (value.type !== 'PathExpression') return value;
    const path = value as hbs.AST.PathExpression;
    names.add(path.parts[0] ?? '');
    const constant = (type: string, original: unknown): Ast =>
      ({ type, value: original, original, loc: path.loc }) as Ast;
    return call(
      '$defined',
      [path, constant('StringLiteral', path.original), constant('BooleanLiteral', isCondition)],
      path,
    );
  }

  rewriteProgram(program);
  return names;
}

function call(helper: string, params: Ast[], { loc }: Ast): Ast {
  const path = { type: 'PathExpression', data: false, depth: 0, parts: [helper], original: helper, loc };
  return { type: 'SubExpression', path, params, loc } as Ast;
}

function expectKnown(what: string, path: Ast, known: ReadonlySet<string>): string {
  const name = String((path as hbs.AST.PathExpression).original);
  if (known.has(name)) return name;
  const at = { file: path.loc.source, line: path.loc.start.line, column: path.loc.start.column + 1 };
  throw new ConfigError([{ at, message: `unknown ${what} "${name}"${didYouMean(name, known)}` }]);
}
