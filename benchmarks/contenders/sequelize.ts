import { col, DataTypes, Op, Sequelize, type WhereAttributeHash } from 'sequelize'
import { foldAuthors, type JoinedRow } from '../data/graph.js'
import { range } from '../data/rows.js'
import { offsetOf } from '../data/search.js'
import { type Context, POOL_SIZE } from '../harness/suite.js'
import { batches, type Client } from './client.js'

/** Sequelize's models, with `raw` rows and without validation, hooks or logging. */
export function open({ database, location }: Context): Client {
  const db = new Sequelize(location.replace(/^mariadb:/, 'mysql:'), {
    logging: false,
    pool: { max: POOL_SIZE },
    define: { timestamps: false, freezeTableName: true },
    dialectOptions: database === 'mysql' ? { trace: false } : {},
  })
  const { INTEGER, STRING, DOUBLE } = DataTypes
  // Without a precision, Sequelize drops the milliseconds on MySQL.
  const timestamp = DataTypes.DATE(3)
  const Author = db.define('authors', { name: STRING })
  const Account = db.define('accounts', { balance: INTEGER })
  const Event = db.define('events', { post_id: INTEGER, kind: STRING, score: DOUBLE, note: STRING, seen_at: timestamp })
  const Post = db.define('posts', {
    author_id: INTEGER,
    text: STRING,
    created_at: timestamp,
    changed_at: timestamp,
    ...Object.fromEntries(range(1, 8).map((number) => [`counter${number}`, INTEGER])),
  })
  Author.hasMany(Post, { foreignKey: 'author_id' })
  const read = { raw: true, hooks: false }
  const write = { validate: false, hooks: false, returning: false }
  return {
    post: (id) => Post.findByPk(id, read),
    posts: (last) => Post.findAll({ ...read, where: { id: { [Op.lte]: last } }, order: ['id'] }),
    postsIn: (ids) => Post.findAll({ ...read, where: { id: ids }, order: ['id'] }),
    async search(search) {
      const where: WhereAttributeHash = { author_id: search.authors }
      if (search.pattern !== undefined) where.text = { [Op.like]: search.pattern }
      if (search.least !== undefined) where.counter1 = { [Op.gte]: search.least }
      if (search.most !== undefined) where.counter2 = { [Op.lte]: search.most }
      if (search.except !== undefined) where.counter3 = { [Op.ne]: search.except }
      const paging = { limit: search.size, offset: offsetOf(search) }
      const { rows, count } = await Post.findAndCountAll({
        ...read,
        ...paging,
        where,
        order: [[search.sort, 'DESC'], 'id'],
      })
      return { items: rows, total: count }
    },
    async graph(last) {
      const rows = await Author.findAll({
        ...read,
        attributes: [
          ['id', 'author_id'],
          'name',
          [col('posts.id'), 'id'],
          col('posts.text'),
          col('posts.created_at'),
        ] as string[],
        include: { model: Post, attributes: [], required: true },
        where: { id: { [Op.lte]: last } },
        order: [col('authors.id'), col('posts.id')],
      })
      return foldAuthors(rows as unknown as JoinedRow[])
    },
    insert: async (row) => (await Event.create({ ...row }, { ...write, returning: ['id'] })).get('id'),
    insertAll: (rows) =>
      db.transaction(async (transaction) => {
        for (const batch of batches(rows as readonly object[])) {
          await Event.bulkCreate(batch as Record<string, unknown>[], { ...write, transaction })
        }
      }),
    adjust: (changes) =>
      db.transaction(async (transaction) => {
        for (const { id, amount } of changes) {
          await Account.increment({ balance: amount }, { ...write, where: { id }, transaction })
        }
      }),
    close: () => db.close(),
  }
}
