/** What a store needs to keep its tables on a cluster. */
export const FORMAT_2 = `
alter table ledger.store add column is_on_cluster boolean default false;

-- The version of each Delta table that counts. A later one is the unfinished work of a run.
create table ledger.delta_tables (name varchar, version bigint, bytes bigint);

-- The query behind each view that was published in the cluster's catalog.
create table ledger.cluster_views (name varchar, checksum varchar);
`;
