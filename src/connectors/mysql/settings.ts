import { z } from 'zod';
import { strict } from '../../core/scalars.js';
import { port } from '../../project/network-schema.js';
import { serverSettings } from '../shared/database/settings.js';

export const mysqlConnection = strict({ type: z.literal('mysql'), port: port.default(3306), ...serverSettings });
export const mariadbConnection = strict({ ...mysqlConnection.shape, type: z.literal('mariadb') });
