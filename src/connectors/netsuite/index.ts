import type { Connector } from '../connector.js';
import { type NetSuiteConnection, netsuiteConnection } from './settings.js';

export const netsuite: Connector<NetSuiteConnection> = { type: 'netsuite', settings: netsuiteConnection };
