import type { CompiledProject } from '../../compile/compiled.js';
import type { SilverNode } from '../../compile/nodes.js';
import { splitName } from '../../core/sql.js';
import { didYouMean } from '../../core/suggest.js';
import { documentsOf } from '../trace/trace.js';
import type { Request } from './decide.js';
import { fail } from './files.js';

export interface DocumentRequest extends Request {
  /** Such as `billing_customer`, with or without `silver.`. */
  readonly document: string;
}

export function bareName({ name }: SilverNode): string {
  return splitName(name)[1];
}

export function documentNamed(compiled: CompiledProject, request: DocumentRequest): SilverNode {
  const all = documentsOf(compiled);
  const written = request.document.trim();
  return (
    all.find((node) => [node.name, bareName(node)].includes(written.toLowerCase())) ??
    fail(request, `there is no document "${written}"${didYouMean(written, all.map(bareName))}`)
  );
}
