import { asc, gte, relations, sql } from 'drizzle-orm'
import type { NodePgDatabase } from 'drizzle-orm/node-postgres'
import * as pg from 'drizzle-orm/pg-core'
import * as sqlite from 'drizzle-orm/sqlite-core'
import type { Context, Work } from '../../harness/suite.js'

/** The schema. PostgreSQL's types stand for SQLite's too, whose builders have the same methods. */
function schemaOf(table: typeof pg.pgTable, { integer, text }: Pick<typeof pg, 'integer' | 'text'>) {
  const albums = table('albums', { id: integer().primaryKey(), title: text().notNull() })
  const tracks = table('tracks', { id: integer().primaryKey(), album_id: integer().notNull(), name: text().notNull() })
  const credits = table('credits', {
    id: integer().primaryKey(),
    track_id: integer().notNull(),
    role: text().notNull(),
  })
  return {
    albums,
    tracks,
    credits,
    ofAlbums: relations(albums, ({ many }) => ({ tracks: many(tracks) })),
    ofTracks: relations(tracks, ({ one, many }) => ({
      album: one(albums, { fields: [tracks.album_id], references: [albums.id] }),
      credits: many(credits),
    })),
    ofCredits: relations(credits, ({ one }) => ({
      track: one(tracks, { fields: [credits.track_id], references: [tracks.id] }),
    })),
  }
}

type Schema = ReturnType<typeof schemaOf>

async function connect({ database, location }: Context): Promise<[NodePgDatabase<Schema>, close: () => unknown]> {
  if (database === 'postgres') {
    const pool = (await import('../drivers/pg.js')).openPool(location)
    const { drizzle } = await import('drizzle-orm/node-postgres')
    return [drizzle(pool, { schema: schemaOf(pg.pgTable, pg) }), () => pool.end()]
  }
  const file = (await import('../drivers/better-sqlite3.js')).openFile(location)
  const { drizzle } = await import('drizzle-orm/better-sqlite3')
  return [
    drizzle(file, { schema: schemaOf(sqlite.sqliteTable as never, sqlite as never) }) as never,
    () => file.close(),
  ]
}

/** Drizzle's relational query for some albums with their tracks and credits: built on each call, or prepared once. */
export async function open(
  context: Context,
  limit: number,
  firstOf: (call: number) => number,
  prepared: boolean,
): Promise<Work> {
  const [db, close] = await connect(context)
  const query = (first: number | ReturnType<typeof sql.placeholder>) =>
    db.query.albums.findMany({
      where: (albums) => gte(albums.id, first),
      orderBy: (albums) => asc(albums.id),
      limit,
      with: {
        tracks: {
          columns: { id: true, name: true },
          orderBy: (tracks) => asc(tracks.id),
          with: { credits: { columns: { id: true, role: true }, orderBy: (credits) => asc(credits.id) } },
        },
      },
    })
  const statement = prepared ? query(sql.placeholder('first')).prepare('albums') : undefined
  return { run: (call) => statement?.execute({ first: firstOf(call) }) ?? query(firstOf(call)).execute(), close }
}
