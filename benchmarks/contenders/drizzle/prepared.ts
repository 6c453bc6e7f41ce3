import { type Placeholder, sql } from 'drizzle-orm'
import { foldAuthors } from '../../data/graph.js'
import type { NewEvent } from '../../data/rows.js'
import { offsetOf, type Search } from '../../data/search.js'
import type { Context } from '../../harness/suite.js'
import { type Client, statementCache } from '../client.js'
import { plainClient } from './plain.js'
import { after, type Executor, type Filters, openQueries, type Queries, type Runnable } from './queries.js'

const slot = sql.placeholder

/** A placeholder for each item, named by its index, so that the list itself can give the values. */
function slots(list: readonly number[]): Placeholder[] {
  return list.map((_, index) => slot(String(index)))
}

function filterSlots(search: Search): Filters {
  const given = (name: keyof Filters): Placeholder | undefined => (search[name] === undefined ? undefined : slot(name))
  return {
    authors: slots(search.authors),
    pattern: given('pattern'),
    least: given('least'),
    most: given('most'),
    except: given('except'),
  }
}

/** Prepares a search once for each combination of filters. */
function preparedSearch(queries: Queries): Client['search'] {
  const cached = statementCache<[page: Runnable, count: Runnable<{ total: number }>]>()
  return (search) => {
    const { authors, pattern, least, most, except, sort, size } = search
    const form = `${authors.length} ${sort} ${[pattern, least, most, except].map((value) => +(value !== undefined))}`
    const [page, count] = cached(form, () => [
      queries.page(filterSlots(search), sort, slot('size'), slot('offset')).prepare(`page ${form}`),
      queries.count(filterSlots(search)).prepare(`count ${form}`),
    ])
    const values = Object.assign({ pattern, least, most, except, size, offset: offsetOf(search) }, authors as object)
    return after(queries.rows(page, values), (items) =>
      after(queries.rows(count, values), ([counted]) => ({ items, total: Number(counted?.total) })),
    )
  }
}

/** Drizzle, with each query prepared once. */
export async function open(context: Context): Promise<Client> {
  const { database } = context
  const queries = await openQueries(context)
  const { rows } = queries
  const plain = plainClient(queries)
  const post = queries.post(slot('id')).prepare('post')
  const posts = queries.posts(slot('last')).prepare('posts')
  const joined = queries.joined(slot('last')).prepare('joined')
  const insert = queries
    .insertOne({
      post_id: slot('post_id'),
      kind: slot('kind'),
      score: slot('score'),
      note: slot('note'),
      seen_at: slot('seen_at'),
    })
    .prepare('insert')
  const lists = statementCache<Runnable>()
  const prepareAdjust = (on: Executor): Runnable => queries.adjust(on, slot('id'), slot('amount')).prepare('adjust')
  // On a server, a query prepared on the pool would run outside the transaction. So `adjust` prepares its own,
  // and a load is left to the plain form.
  const sharedAdjust = database === 'sqlite' ? prepareAdjust(queries.db) : undefined
  const valuesOf = (source: NewEvent | number[]): Record<string, unknown> =>
    source as unknown as Record<string, unknown>
  return {
    post: (id) => after(rows(post, { id }), (found) => found[0]),
    posts: (last) => rows(posts, { last }),
    postsIn: (ids) =>
      database === 'postgres'
        ? rows(
            lists('any', () => queries.postsIn(slot('ids')).prepare('list')),
            { ids },
          )
        : rows(
            lists(ids.length, () => queries.postsIn(slots(ids)).prepare('list')),
            valuesOf(ids),
          ),
    search: preparedSearch(queries),
    graph: (last) => after(rows(joined, { last }), foldAuthors),
    insert: (row) => queries.key(insert, valuesOf(row)),
    insertAll:
      database === 'sqlite'
        ? (events) => queries.atomically(() => events.map((row) => [insert, valuesOf(row)]))
        : plain.insertAll,
    adjust: (changes) =>
      queries.atomically((tx) => {
        const adjust = sharedAdjust ?? prepareAdjust(tx)
        return changes.map(({ id, amount }) => [adjust, { id, amount }])
      }),
    close: queries.close,
  }
}
