// A reader that is given markers in place of values shows which value it puts in which cell.

const MARKER = /\ue000(\d+)\ue001/g;

export function markerOf(id: number): string {
  return `\ue000${id}\ue001`;
}

export function markersIn(cell: string | undefined): number[] {
  return Array.from(cell?.matchAll(MARKER) ?? [], ([, id]) => Number(id));
}
