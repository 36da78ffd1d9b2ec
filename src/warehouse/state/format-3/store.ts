export const STORE_3: string = '';
