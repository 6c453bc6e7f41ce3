import { createRequire } from 'node:module'
import { MySQL2Instrumentation } from '@opentelemetry/instrumentation-mysql2'
import { PgInstrumentation } from '@opentelemetry/instrumentation-pg'
import { connect, mysql, postgres } from 'quern'
import { instrument } from 'quern/otel'
import { describe, expect, it, onTestFinished } from 'vitest'
import { isSelected } from '../support/selection.js'
import { telemetry } from '../support/telemetry.js'

// The instrumentations patch a driver as it is first required, so nothing here may import one before them.
const { providers, spans, open, within } = telemetry()
for (const patcher of [new PgInstrumentation(), new MySQL2Instrumentation()]) {
  patcher.setTracerProvider(providers.tracerProvider)
}
const require = createRequire(import.meta.url)
const [pg, mysql2] = [require('pg'), require('mysql2/promise')]

describe.each([
  ['postgres', process.env.QUERN_POSTGRES_URL, (url) => new pg.Pool({ connectionString: url }), postgres],
  ['mysql', process.env.QUERN_MYSQL_URL, (url) => mysql2.createPool(url), mysql],
])("beside the driver's own instrumentation [%s]", (name, url, createPool, source) => {
  it.runIf(url && isSelected(name)).each([
    ['its own connections', false],
    ['its own connections', true],
    ["the caller's pool", false],
    ["the caller's pool", true],
  ])('Quern on %s (instrumented: %s) doubles no span and leaves none open', async (route, instrumented) => {
    const pool = createPool(url)
    const db = connect(route === "the caller's pool" ? source({ pool }) : url)
    if (instrumented) onTestFinished(instrument(providers))
    const before = spans().length
    await within('request', async () => {
      await db.query('select @n as n', { n: 1 })
      await db.query('select nothing').catch(() => {})
      await db.transaction(async (tx) => {
        for await (const _ of tx.stream('select 2 as n')) break
      })
      await pool.query('select 3 as direct')
    })
    await db.close()
    await pool.end()
    const statements = spans()
      .slice(before)
      .filter((span) => !span.name.endsWith('.connect'))
    const makers = statements.map((span) => (span.instrumentationScope.name === 'quern' ? 'quern' : 'driver'))
    expect(makers).toEqual([...Array(instrumented ? 5 : 0).fill('quern'), 'driver'])
    expect(open()).toEqual([])
  })
})
