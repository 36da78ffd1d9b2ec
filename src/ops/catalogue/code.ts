import type { CompiledProject } from '../../compile/compiled.js';
import { pasteableSql, resolveSql } from '../../compile/resolve.js';
import { messageOf } from '../../core/diagnostics.js';
import { redact } from '../../core/secrets.js';
import { readText } from '../../project/files.js';
import type { CatalogueNode, Code } from './schema.js';

/** The files that define a node, and its compiled SQL. A source file may hold credentials, and a seed holds data. */
export function codeOf({ project, graph, pushes }: CompiledProject, { name, kind, file }: CatalogueNode): Code {
  const read = (path: string): Code['files'][number] => {
    try {
      return { file: path, text: redact(readText(project.dir, path)) };
    } catch (error) {
      return { file: path, text: messageOf(error) };
    }
  };
  if (kind === 'exposure') return { files: [read(file)] };
  const pushed = kind === 'push' && pushes.flatMap(({ documents }) => documents).find((other) => other.name === name);
  if (pushed) return { files: [], compiled: redact(resolveSql(pushed.sql, pushed, graph).text) };
  if (!graph.has(name)) return { files: [] };

  const node = graph.get(name);
  const feeds = node.kind === 'silver' ? node.feeds : 'feed' in node ? [node.feed] : [];
  const files = [
    ...(node.kind === 'model' ? [file] : feeds.map((feed) => feed.inContract().file)),
    ...(node.kind === 'standard' && node.feed.transform ? [node.feed.transform.file] : []),
  ];
  const compiled = pasteableSql(node, graph);
  return { files: [...new Set(files)].map(read), compiled: compiled && redact(compiled) };
}
