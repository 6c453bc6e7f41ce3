import { randomBytes } from 'node:crypto'
import { connect } from 'quern'
import { expect, it, onTestFinished } from 'vitest'
import { endless, ONE, sessionOf } from '../support/concurrency.js'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'

const PASSWORD = 'sé cret'
const newName = () => `user_${randomBytes(4).toString('hex')}`

function signIn(t, username, search = '', password = PASSWORD) {
  const db = connect(Object.assign(new URL(t.url), { username, password, search }), ONE)
  onTestFinished(() => db.close())
  return db
}

/** A cancel opens a connection of its own. Had that failed, the statement's would have been cut. */
async function expectCancel(t, db) {
  const session = await sessionOf(t, db)
  await rejection(db.query(endless(t), {}, { timeoutMs: 100 }), 'TIMEOUT')
  expect(await sessionOf(t, db)).toBe(session)
}

describeTargets(
  'caching_sha2_password',
  (t) => {
    async function newUser(context) {
      context.skip((await t.db.executeScalar('select version()')).includes('MariaDB'), 'MariaDB 10 does not have it.')
      const name = newName()
      await t.db.executeScript(`create user ${name} identified with caching_sha2_password by '${PASSWORD}';
        grant select on *.* to ${name}`)
      onTestFinished(() => t.db.executeScript(`drop user ${name}`))
      return name
    }

    it.for([
      ['sslmode=require', true],
      ['allowPublicKeyRetrieval=true', false],
    ])('signs in with %s, the first time and from the cache', async ([search, encrypted], context) => {
      const name = await newUser(context)
      await rejection(signIn(t, name, search, 'wrong').ping(), 'CONNECTION')
      for (const db of [signIn(t, name, search), signIn(t, name, search)]) {
        expect(await db.executeScalar('select current_user')).toBe(`${name}@%`)
        expect((await db.querySingle("show session status like 'Ssl_cipher'")).Value !== '').toBe(encrypted)
        await expectCancel(t, db)
      }
    })

    it('names the remedies when there is neither TLS nor a key', async (context) => {
      const { message } = await rejection(signIn(t, await newUser(context)).ping(), 'CONNECTION')
      expect(message).toMatch(/TLS.*allowPublicKeyRetrieval/s)
    })
  },
  ['mysql'],
)

describeTargets(
  'SCRAM',
  (t) => {
    it.runIf(t.target.name === 'postgres')('signs in, and refuses a wrong password', async (context) => {
      const methods = "select distinct auth_method from pg_hba_file_rules where type = 'host'"
      context.skip((await t.db.executeScalar(methods)) !== 'scram-sha-256', 'The test server does not ask for it.')
      const name = newName()
      await t.db.executeScript(`set password_encryption = 'scram-sha-256'; create user ${name} password '${PASSWORD}'`)
      onTestFinished(() => t.db.executeScript(`drop user ${name}`))
      await rejection(signIn(t, name, '', 'wrong').ping(), 'CONNECTION')
      const db = signIn(t, name)
      expect(await db.executeScalar('select current_user')).toBe(name)
      await expectCancel(t, db)
    })
  },
  ['postgres'],
)
