export const HEALTH_3: string = '';
