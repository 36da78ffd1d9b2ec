export const LINES_3: string = '';
