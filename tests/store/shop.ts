import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { readLake } from '../outputs/support.js';
import { Billing, CONTRACTS, simulator } from '../push/support.js';
import { map, money } from '../support/project.js';

const FEEDS = ['billing_n1_customer', 'shop_order'];
const TABLES = [
  ...FEEDS.flatMap((feed) => [`bronze.${feed}`, `standard.${feed}`]),
  'silver.billing_customer',
  'silver.shop_order',
  'silver.shop_order_line',
  'gold.booked',
  'gold.total',
  'snapshots.names',
  'ops.files',
  'ops.quarantine',
];
/** Columns that hold the time of the run. */
const TIMED = '_time$|_processing_date|landed_at|raw_path|dbt_(scd_id|updated_at|valid_)';

export const textOf = (tables = TABLES) =>
  `${tables
    .map(
      (name) =>
        `select '${name} ' || cast(one as varchar) from (select columns(c -> not regexp_matches(c, '${TIMED}')) from ${name}) as one`,
    )
    .join(' union all ')} order by 1`;

/** A small project with one of each thing that keeps state: a push, an output, lines, an increment and a snapshot. */
export class Shop extends Billing {
  static async open() {
    const shop = new Shop(await simulator(), { customer: CONTRACTS.customer });
    const { url, token } = shop.netsuite;
    const connections = {
      inbox: { type: 'folder', path: 'inbox' },
      lake: { type: 'folder', path: 'data/export' },
      netsuite: { type: 'netsuite', base_url: url, ...token, batch_size: 2, concurrency: 1 },
    };
    const mappings = [map('id'), money('amount', { target_column: 'lines[].amount' })];
    const output = { name: 'paid', model: 'gold.booked', connection_ref: 'lake', path: 'paid' };
    return shop
      .write('profiles.yml', { test: { outputs: { dev: { type: 'duckdb', threads: 1, connections } } } })
      .feed('order', { domain: 'shop', document_type: 'order', cdc: { key: ['id'] }, mappings })
      .write(
        'models/gold/booked.sql',
        `{{config materialized="incremental"}} select id, amount, _delivery_id as delivery from {{ref "shop_order_line"}}
        {{#if is_incremental}} where _delivery_id > (select max(delivery) from {{self}}) {{/if}}`,
      )
      .write('models/gold/total.sql', 'select count(*) as n, sum(amount) as amount from {{ref "shop_order_line"}}')
      .write(
        'snapshots/names.sql',
        `{{config unique_key="external_id" strategy="check" check_cols="company_name"}}
        select external_id, company_name from {{ref "silver.billing_customer"}}`,
      )
      .write('models/outputs.yml', { outputs: [output] });
  }

  firstDay() {
    return this.send('customer', 'id,name', '1,Ann', '2,Bo', '3,Cy').send(
      'order',
      'id,amount',
      ...['a,1.00', 'a,2.00', 'b,3.00', 'c,x'],
    );
  }

  /** The order of these matters: two files change customer 1, and two order a. */
  secondDay() {
    return this.send('customer', 'id,name', '1,Anna', '4,Di', '5,Ed')
      .send('order', 'id,amount', 'a,4.00', 'c,5.00')
      .send('customer', 'id,name,gone', '1,Anne,false', '2,Bo,true')
      .send('order', 'id,amount', 'a,0.10', 'a,0.20', 'a,0.30', 'd,y');
  }

  /** All that runs have made, here and elsewhere, without their times. */
  async result() {
    return {
      tables: await this.rows(textOf()),
      lake: await readLake(this.path('data/export/paid'), '*'),
      netsuite: this.netsuite.account.records
        .map(({ externalId, fields }) => JSON.stringify([externalId, fields]))
        .sort(),
    };
  }

  /** Copies the store as the manual says to. */
  backUp(name: string, folder = 'data') {
    fs.mkdirSync(this.path(folder), { recursive: true });
    execFileSync('cp', ['-a', this.path(folder), this.path(name)]);
  }

  restore(name: string, folder = 'data') {
    fs.mkdirSync(this.path(folder), { recursive: true });
    for (const entry of fs.readdirSync(this.path(folder))) this.remove(`${folder}/${entry}`);
    execFileSync('cp', ['-a', `${this.path(name)}/.`, this.path(folder)]);
  }

  /** Gives a function that takes the store and NetSuite back to this moment. */
  moment(name = 'moment') {
    const { account } = this.netsuite;
    const { records } = account;
    fs.rmSync(this.path(name), { recursive: true, force: true });
    this.backUp(name);
    return () => {
      this.restore(name);
      for (const record of account.records.filter((one) => !records.some((old) => old.internalId === one.internalId)))
        account.delete(record);
      for (const { type, externalId, fields } of records) account.save(type, externalId, fields);
    };
  }
}
