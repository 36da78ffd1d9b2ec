export const PUSH_3: string = '';
