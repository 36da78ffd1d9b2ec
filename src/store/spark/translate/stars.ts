import type { Scope } from './scope.js';
import { type Expression, nodesOf } from './syntax.js';
import { refuse, sameName, type Value } from './value.js';

function bound(name: string, value: Value): Expression {
  return { class: 'BOUND', alias: name, bound: value } as Expression;
}

/** An expression for each column that a star stands for, with that column's name as its alias. */
function columnsOf(star: Expression, scope: Scope): Expression[] {
  if (star.expr) refuse('columns() with a pattern or a list');
  const { relation_name: own, exclude_list, qualified_exclude_list = [], replace_list, rename_list = [] } = star;
  const all = scope.columns.filter(({ table, isHidden }) => (own ? sameName(table, own) : !isHidden));
  if (all.length === 0) refuse(`${own}.*`);
  return all
    .filter(({ name }) => !exclude_list.some((other) => sameName(name, other)))
    .filter(
      ({ name, table }) =>
        !qualified_exclude_list.some((other) => sameName(name, other.column) && sameName(table, other.table)),
    )
    .map(({ name, value }) => {
      const alias = rename_list.find(({ key }) => sameName(key.column, name))?.value ?? name;
      const replacement = replace_list.find(({ key }) => sameName(key, name));
      return replacement ? { ...replacement.value, alias } : bound(alias, value);
    });
}

/** Those in a subquery or under `unpack` belong to that. */
function starIn(node: unknown): Expression | undefined {
  if (node === null || typeof node !== 'object') return undefined;
  const { class: kind, type } = node as Expression;
  if (kind === 'STAR') return node as Expression;
  if (kind === 'SUBQUERY' || type === 'OPERATOR_UNPACK') return undefined;
  return Object.values(node).map(starIn).find(Boolean);
}

function replaced(node: unknown, column: Expression): unknown {
  if (Array.isArray(node)) return node.map((child) => replaced(child, column));
  if (!starIn(node)) return node;
  if ((node as Expression).class === 'STAR') return column;
  return Object.fromEntries(Object.entries(node as object).map(([key, child]) => [key, replaced(child, column)]));
}

/** An expression with a star in it, once for each column. */
export function expanded(node: Expression, scope: Scope): Expression[] {
  const star = starIn(node);
  if (!star) return [node];
  if (nodesOf<Expression>(node).some(({ alias }) => alias?.includes('\\'))) refuse('a name made from a pattern');
  return columnsOf(star, scope).map((column) => ({ ...(replaced(node, column) as Expression), alias: column.alias }));
}

export function unpacked(args: readonly Expression[], scope: Scope): Expression[] {
  return args.flatMap((arg) =>
    arg.type === 'OPERATOR_UNPACK' ? arg.children.flatMap((child) => expanded(child, scope)) : arg,
  );
}
