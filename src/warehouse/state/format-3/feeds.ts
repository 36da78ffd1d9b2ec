export const FEEDS_3: string = '';
