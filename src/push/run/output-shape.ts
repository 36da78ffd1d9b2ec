import type { CompiledOutput } from '../../compile/compiled.js';
import type { Column } from '../../core/session.js';
import { didYouMean } from '../../core/suggest.js';
import type { OutputShape } from '../output.js';

/** Finds the columns that an output names. Only now that its model is built are they known. */
export function shapeOf(output: CompiledOutput, all: readonly Column[]): OutputShape {
  function find(setting: string, name: string, among: readonly Column[]): Column {
    const column = among.find((candidate) => candidate.name.toLowerCase() === name.toLowerCase());
    if (column) return column;
    const names = among.map((candidate) => candidate.name);
    const owner = among === all ? `a column of ${output.model}` : "among the output's columns";
    throw new Error(`${output.file}: "${name}" in ${setting} is not ${owner}${didYouMean(name, names)}`);
  }
  const columns = output.columns ? [...new Set(output.columns.map((name) => find('columns', name, all)))] : all;
  for (const name of Object.keys(output.columnTypes)) find('column_types', name, columns);
  const partitionField = output.partition && find('partition_by', output.partition.field, columns);
  if (partitionField && !/^(DATE|TIMESTAMP[\w ]*)$/.test(partitionField.type))
    throw new Error(
      `${output.file}: partition_by needs a date or timestamp, and ${partitionField.name} is ${partitionField.type}`,
    );
  return { columns, key: [...new Set(output.key.map((name) => find('unique_key', name, columns)))], partitionField };
}
