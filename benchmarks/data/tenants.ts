import type { Knex } from 'knex'
import { range } from './rows.js'

/** A tenant's schema. On MySQL that is a database beside the run's own, so it is named after that one. */
export function schemaOf(location: string, tenant: number | string): string {
  return `${new URL(location).pathname.slice(1)}_t${tenant}`
}

async function existing(referee: Knex, location: string): Promise<string[]> {
  const rows: { name: string }[] = await referee('information_schema.schemata').select('schema_name as name')
  return rows.map(({ name }) => name).filter((name) => name.startsWith(schemaOf(location, '')))
}

/** Gives tenants 0 to `count - 1` a schema, with a table `profile` whose one row has the key 1 and the tenant's number. */
export async function createTenantSchemas(referee: Knex, location: string, count: number): Promise<void> {
  const made = (await existing(referee, location)).length
  for (const tenant of range(made, Math.max(0, count - made))) {
    const schema = schemaOf(location, tenant)
    await referee.raw(`create schema ${schema}`)
    await referee.raw(`create table ${schema}.profile (id integer primary key, tenant integer not null)`)
    await referee.raw(`insert into ${schema}.profile values (1, ${tenant})`)
  }
}

/** Drops MySQL's tenants, which do not go with the run's own database. */
export async function dropTenants(referee: Knex, location: string): Promise<void> {
  for (const schema of await existing(referee, location)) await referee.raw(`drop schema ${schema}`)
}
