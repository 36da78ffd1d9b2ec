export const NODES_3: string = '';
