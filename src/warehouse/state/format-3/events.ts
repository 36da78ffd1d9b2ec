export const EVENTS_3: string = '';
