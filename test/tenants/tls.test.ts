import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync, chownSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { connect as connectTcp, createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { connect as connectTls, TLSSocket } from 'node:tls'
import pg from 'pg'
import { connect, postgres } from 'quern'
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest'
import { canRun } from '../scale/programs.js'
import { rejection } from '../support/failure.js'
import { findMysql, startMysql, startPostgres } from '../support/servers.js'
import { describeTargets, targets } from '../support/targets.js'

const ENCRYPTED = {
  postgres: 'select count(*) from pg_stat_ssl where pid = pg_backend_pid() and ssl',
  mysql: "show session status like 'Ssl_cipher'",
}

const OTHER_RULES = [
  'hostnossl all dave all reject',
  'host all plain all password',
  'host all anyone all trust',
  '',
].join('\n')

async function isEncrypted(target) {
  const db = connect(target)
  try {
    const row = await db.querySingle(ENCRYPTED[db.dialect.name])
    return Boolean(Object.values(row).at(-1))
  } finally {
    await db.close()
  }
}

const names = targets.map(({ name }) => name).filter((name) => name === 'postgres' || (name === 'mysql' && findMysql()))
const runnable = names.length > 0 && canRun('openssl', 'TLS')

describe.runIf(runnable).each(names.length > 0 ? names : ['none'])('TLS on %s', (name) => {
  let directory
  const servers = {}
  const file = (base) => join(directory, base)
  const url = (server, query) =>
    `${servers[server].url}?${query.replace(/\w+\.(?:crt|key)/g, (base) => encodeURIComponent(file(base)))}`

  const verified = (extra = '') => url('right', `sslmode=verify-full&sslrootcert=right.crt${extra}`)
  const open = (target) => {
    const db = connect(target)
    onTestFinished(() => db.close())
    return db
  }

  function selfSign(id, subject) {
    const [cert, key] = [file(`${id}.crt`), file(`${id}.key`)]
    const request = `req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=${id} -addext subjectAltName=${subject}`
    execFileSync('openssl', [...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'pipe' })
    return [cert, key]
  }

  /** A server whose certificate is for `subject`, with a user `carol` who signs in by her own certificate. */
  async function start(id, subject) {
    const [cert, key] = selfSign(id, subject)
    const settings = { ssl_cert: cert, ssl_key: key, ssl_ca: file('carol.crt') }
    const server = await (name === 'mysql' ? startMysql({ settings }) : startPostgres())
    servers[id] = server
    const db = connect(server.url)
    if (name === 'mysql') {
      await db.executeScript('create user carol@localhost require x509; grant select on quern.* to carol@localhost')
      return db.close()
    }
    // PostgreSQL reads only a key that its own user owns.
    const { uid, gid } = statSync(await db.executeScalar('show data_directory'))
    chownSync(key, uid, gid)
    const rules = await db.executeScalar('show hba_file')
    writeFileSync(rules, `hostssl all carol 127.0.0.1/32 cert\n${OTHER_RULES}${readFileSync(rules, 'utf8')}`)
    for (const [setting, path] of Object.entries(settings)) {
      await db.executeScript(`alter system set ${setting}_file = '${path}'`)
    }
    await db.executeScript('alter system set ssl = on; create user carol')
    await db.executeScript("create user dave password 'p'; create user plain password 'p'; create user anyone")
    await db.close()
    await server.restart()
  }

  beforeAll(async () => {
    directory = mkdtempSync(join(tmpdir(), 'quern-tls-'))
    chmodSync(directory, 0o755)
    selfSign('carol', 'DNS:carol')
    await start('right', 'IP:127.0.0.1')
    await start('other', 'DNS:localhost')
  }, 120_000)
  afterAll(async () => {
    await Promise.all(Object.values(servers).map((server) => server.stop()))
    rmSync(directory, { recursive: true })
  })

  it.each([
    ['right', 'sslmode=disable', false],
    ['right', 'sslmode=prefer', true],
    ['right', 'sslmode=require', true],
    ['right', 'sslmode=verify-full&sslrootcert=right.crt', true],
    ['other', 'sslmode=verify-ca&sslrootcert=other.crt', true],
    ['right', 'sslaccept=strict&sslcert=right.crt', true],
    ['right', 'sslmode=verify-full&sslcert=right.crt', true],
    ['other', 'sslmode=require&sslaccept=accept_invalid_certs', true],
  ])('connects to the %s server with %s', async (server, query, encrypted) => {
    expect(await isEncrypted(url(server, query))).toBe(encrypted)
  })

  it.each([
    ['right', 'ssl=true', /self.signed/],
    ['right', 'sslmode=prefer&sslaccept=strict', /self.signed/],
    ['other', 'sslmode=require&sslaccept=strict&sslcert=other.crt', /does not match/],
    ['right', 'sslmode=verify-full', /self.signed/],
    ['right', 'sslmode=verify-ca&sslrootcert=other.crt', /self.signed/],
    ['right', 'sslmode=require&sslrootcert=other.crt', /self.signed/],
    ['right', 'sslmode=prefer&sslrootcert=other.crt', /self.signed/],
    ['other', 'sslmode=verify-full&sslrootcert=other.crt', /does not match/],
  ])('refuses the %s server with %s', async (server, query, reason) => {
    expect((await rejection(isEncrypted(url(server, query)), 'CONNECTION')).message).toMatch(reason)
  })

  it('signs in with a client certificate, on every connection of the pool', async () => {
    const asCarol = (extra) => Object.assign(new URL(verified(extra)), { username: 'carol', password: '' })
    await rejection(open(asCarol()).ping(), 'CONNECTION')
    const db = open(asCarol('&sslcert=carol.crt&sslkey=carol.key'))
    const user = () => db.withConnection(() => db.executeScalar('select current_user'))
    for (const given of await Promise.all([user(), user(), user()])) expect(given).toMatch(/^carol/)
  })

  it("signs in with Prisma's PKCS #12 identity", async () => {
    const bundle = [
      '-inkey',
      file('carol.key'),
      '-in',
      file('carol.crt'),
      '-out',
      file('carol.p12'),
      '-passout',
      'pass:open',
    ]
    execFileSync('openssl', ['pkcs12', '-export', ...bundle])
    const target = `${url('right', 'sslaccept=strict&sslcert=right.crt')}&sslidentity=${file('carol.p12')}&sslpassword=open`
    const db = open(Object.assign(new URL(target), { username: 'carol', password: '' }))
    expect(await db.executeScalar('select current_user')).toMatch(/^carol/)
  })

  it('stops a statement on the server', async () => {
    const db = open(verified())
    const [id, sleep] = name === 'mysql' ? ['connection_id()', 'sleep(50)'] : ['pg_backend_pid()', 'pg_sleep(50)']
    const before = await db.executeScalar(`select ${id}`)
    await rejection(db.query(`select ${sleep}`, {}, { timeoutMs: 200 }), 'TIMEOUT')
    // A connection whose statement could not be stopped would have been cut.
    expect(await db.executeScalar(`select ${id}`)).toBe(before)
  })

  if (name !== 'postgres') return

  it("reads rows on the fast path, past pg's parser, and gets what that parser gets", async () => {
    const emit = vi.spyOn(pg.Connection.prototype, 'emit')
    onTestFinished(() => emit.mockRestore())
    const parsed = () => emit.mock.calls.filter(([event]) => event === 'dataRow').length
    // The longest rows span several TLS records.
    const sql = "select n, repeat('é', n * 50) as text from generate_series(1, 400) n"
    const expected = Array.from({ length: 400 }, (_, at) => ({ n: at + 1, text: 'é'.repeat((at + 1) * 50) }))
    const db = open(verified())
    const streamed = []
    for await (const row of db.stream(sql)) streamed.push(row)
    expect([streamed, await db.query(sql), await db.query(sql)]).toEqual([expected, expected, expected])
    expect(parsed()).toBe(0)

    const pool = new pg.Pool({ connectionString: servers.right.url, ssl: { rejectUnauthorized: false } })
    onTestFinished(() => pool.end())
    expect(await open(postgres({ pool })).query(sql)).toEqual(expected)
    expect(parsed()).toBeGreaterThanOrEqual(400)
  })

  it.each(['&sslnegotiation=direct', '&channel_binding=prefer'])('connects with %s', async (extra) => {
    expect(await isEncrypted(verified(extra))).toBe(true)
  })

  const as = (username, query) => Object.assign(new URL(url('right', query)), { username, password: 'p' })

  it('turns to TLS where nothing was said of it and the server takes nothing else', async () => {
    expect(await isEncrypted(as('dave', ''))).toBe(true)
    await rejection(isEncrypted(as('dave', 'sslmode=disable')), 'CONNECTION')
  })

  describe.runIf(new pg.Client({ enableChannelBinding: true }).enableChannelBinding)('channel_binding=require', () => {
    it.each(['sslmode=require&', 'sslmode=prefer&', ''])('connects with %s', async (mode) => {
      expect(await isEncrypted(as('dave', `${mode}channel_binding=require`))).toBe(true)
    })

    it.each(['plain', 'anyone'])('refuses a server that would let %s in without it', async (user) => {
      expect(await isEncrypted(as(user, 'sslmode=require'))).toBe(true)
      const { message } = await rejection(isEncrypted(as(user, 'channel_binding=require')), 'CONNECTION')
      expect(message).toContain('SCRAM-SHA-256-PLUS')
    })

    it('fails through a relay that has a certificate of its own', async () => {
      const relay = createServer(async (client) => {
        const server = connectTcp(new URL(servers.right.url).port, '127.0.0.1')
        server.write((await once(client, 'data'))[0])
        const [agreed] = await once(server, 'data')
        client.write(agreed)
        const [cert, key] = ['other.crt', 'other.key'].map((base) => readFileSync(file(base)))
        const near = new TLSSocket(client, { isServer: true, cert, key }).on('error', () => {})
        near.pipe(connectTls({ socket: server, rejectUnauthorized: false }).on('error', () => {})).pipe(near)
      })
      await once(relay.listen(0, '127.0.0.1'), 'listening')
      onTestFinished(() => relay.close())
      const relayed = (query) => Object.assign(as('dave', query), { port: relay.address().port })
      expect(await isEncrypted(relayed('sslmode=require'))).toBe(true)
      const { message } = await rejection(isEncrypted(relayed('sslmode=require&channel_binding=require')), 'CONNECTION')
      expect(message).toContain('channel binding')
    })
  })

  it("checks the certificate given pg's own connectionString", async () => {
    expect(await isEncrypted(postgres({ connectionString: verified() }))).toBe(true)
    await rejection(isEncrypted(postgres({ connectionString: url('right', 'sslmode=verify-full') })), 'CONNECTION')
  })
})

describeTargets(
  'a server without TLS',
  (t) => {
    const withMode = (mode) => {
      const url = new URL(t.url)
      url.searchParams.set('sslmode', mode)
      return url
    }

    it('serves sslmode=prefer, and is refused by sslmode=require', async (context) => {
      context.skip(await isEncrypted(withMode('prefer')), 'The test server has TLS.')
      expect((await rejection(isEncrypted(withMode('require')), 'CONNECTION')).message).toMatch(/SSL|secure/)
    })
  },
  ['postgres', 'mysql'],
)
