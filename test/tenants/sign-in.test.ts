import { randomBytes } from 'node:crypto'
import { configFromEnv, connect } from 'quern'
import { expect, it, onTestFinished } from 'vitest'
import { describeTargets } from '../support/targets.js'

const PASSWORD = ` p@ss;w/o?r#d%41 "é'{}=+& `

describeTargets(
  'signing in',
  (t) => {
    it('takes an awkward password in every form of target', async () => {
      const user = `user_${randomBytes(4).toString('hex')}`
      const { hostname: host, port, pathname, search } = new URL(t.url)
      const database = pathname.slice(1)
      const literal = `'${PASSWORD.replaceAll("'", "''")}'`
      // A fresh MariaDB has an anonymous user at localhost, which would win over one at any host.
      const accounts = t.is('mysql') ? `${user}@'%', ${user}@'localhost'` : user
      for (const account of accounts.split(', ')) {
        await t.db.executeScript(
          t.is('mysql')
            ? `create user ${account} identified by ${literal}; grant select on ${database}.* to ${account}`
            : `create user ${account} password ${literal}`,
        )
      }
      onTestFinished(() => t.db.executeScript(`drop user ${accounts}`))

      const dialect = t.flavour
      if (t.is('mysql')) {
        // MySQL takes a password with no TLS and no key only once it has seen it.
        await using first = connect({ dialect, host, port, user, password: PASSWORD, allowPublicKeyRetrieval: true })
        await first.ping()
      }
      const targets = [
        `${dialect}://${user}:${encodeURIComponent(PASSWORD)}@${host}:${port}/${database}${search}`,
        `SERVER=${host},${port};Initial Catalog=${database};UID=${user};Pwd="${PASSWORD.replaceAll('"', '""')}";`,
        `host=${host} port=${port} dbname=${database} user=${user} password='${PASSWORD.replaceAll("'", "\\'")}'`,
        { dialect, host, port, database, user, password: PASSWORD },
        configFromEnv('DB', {}, { DB__URL: `"${t.url}"\r`, DB__USER: `${user}\r`, DB__PASSWORD: `${PASSWORD}\r\n` }),
      ]
      for (const target of targets) {
        const db = connect(target, { dialect })
        onTestFinished(() => db.close())
        expect(await db.executeScalar('select current_user')).toContain(user)
      }
    })
  },
  ['postgres', 'mysql'],
)
