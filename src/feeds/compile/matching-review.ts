import { generatedViewSchema } from '../../compile/config.js';
import type { CompileContext } from '../../compile/context.js';
import type { ModelNode } from '../../compile/nodes.js';
import { slot } from '../../compile/slots.js';
import { checksum } from '../../core/checksum.js';
import { identifier, splitName } from '../../core/sql.js';
import { commentText, generatedIdentity } from './generated.js';
import { type DocumentMatching, planDocumentMatch } from './matching.js';

export function reviewName(document: string): string {
  return `quality.${splitName(document)[1]}_match_review`;
}

/** The list of a document's unmatched names. It is a view, so only those who read it pay for the wider search. */
export function compileReview(document: string, matching: DocumentMatching, context: CompileContext): ModelNode {
  const { plan, dependsOn, volatile } = planDocumentMatch(matching, { rows: 'unmatched', self: document }, context);
  const { text } = context.renderer.macro('match_review', {
    plan,
    contract: commentText(matching.locate().file),
    document: slot(document),
    shown: [...new Set(matching.settings.within.map(({ source }) => identifier(source)))],
  });
  return {
    kind: 'model',
    ...generatedIdentity(reviewName(document), matching.feed),
    description: `The names in ${document} that have no match, with their row counts and closest candidates.`,
    config: generatedViewSchema.parse({ materialized: 'view' }),
    sql: { text },
    follows: [],
    preHooks: [],
    postHooks: [],
    constraints: [],
    dependsOn: [document, ...dependsOn],
    volatile,
    checksum: checksum(text),
  };
}
