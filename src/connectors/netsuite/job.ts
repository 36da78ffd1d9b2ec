import type { Comparison, Endpoint, Records } from '../../push/records/job.js';
import type { NetSuiteConnection } from './settings.js';
import type { Connect } from './transport.js';

export type NetSuiteEndpoint = Endpoint<NetSuiteConnection>;

/** Some documents, and an account to ask about them. */
export type ReadJob = Records & NetSuiteEndpoint & { readonly connect: Connect };

export type PushJob = ReadJob & Comparison;

/** It has the connection's settings, but makes no request. */
export type PreviewJob = Comparison & NetSuiteEndpoint;
