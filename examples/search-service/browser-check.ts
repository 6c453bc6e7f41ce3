// Drives the search screen in Chromium: `npm run test:browser`.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { createInterface } from 'node:readline'
import { after, before, test } from 'node:test'
import { fileURLToPath } from 'node:url'
import { type Browser, chromium, type Page } from 'playwright-core'
import { CATALOGUE } from './install.js'

const NAMES = ['chromium', 'chromium-browser', 'google-chrome']
const folders = (process.env.PATH ?? '').split(delimiter)
const executablePath =
  process.env.CHROMIUM || folders.flatMap((folder) => NAMES.map((name) => join(folder, name))).find(existsSync)
if (executablePath === undefined) {
  console.error('Chromium was not found. Install it, or set CHROMIUM to its path.')
  process.exit(1)
}

const service = spawn(process.execPath, ['--import', 'tsx', fileURLToPath(new URL('main.ts', import.meta.url))], {
  env: { ...process.env, PORT: '0' },
  stdio: ['ignore', 'pipe', 'inherit'],
})
const started = once(createInterface(service.stdout), 'line', { signal: AbortSignal.timeout(60_000) })
let browser: Browser
let address: string

before(async () => {
  address = (await started)[0]
  browser = await chromium.launch({ executablePath })
})
after(async () => {
  service.kill()
  await browser?.close()
})

/** A test on a fresh page, which fails too if a script throws or opens a dialog. */
function onScreen(title: string, body: (page: Page) => Promise<void>): void {
  test(title, async () => {
    const page = await browser.newPage()
    const faults: string[] = []
    page.on('pageerror', (error) => faults.push(error.message))
    page.on('dialog', (dialog) => faults.push(dialog.message()))
    await page.goto(address)
    await says(page, 'More than 200 albums')
    await body(page)
    assert.deepEqual(faults, [])
    await page.close()
  })
}

const says = (page: Page, text: string): Promise<void> =>
  page
    .getByRole('status')
    .and(page.getByText(text, { exact: true }))
    .waitFor()
const titles = (page: Page): Promise<string[]> => page.locator('#albums h2').allTextContents()

onScreen('searches, filters, counts facets and keeps it all in the address', async (page) => {
  const found = CATALOGUE.filter(({ title, artistId }) => title.includes('Água') || artistId === 2)
  const jazz = found.filter(({ genre }) => genre === 'jazz')
  await page.getByRole('searchbox').fill('agua')
  await says(page, `${found.length} albums`)
  await page.getByLabel('jazz').check()
  for (const reloads of [false, true]) {
    if (reloads) await page.reload()
    await says(page, `${jazz.length} albums`)
    assert.deepEqual(
      await titles(page),
      jazz.map(({ title }) => title),
    )
    assert.ok(await page.getByLabel('jazz').isChecked())
    const folk = page.locator('#genre label', { hasText: 'folk' }).locator('small')
    assert.equal(await folk.textContent(), String(found.filter(({ genre }) => genre === 'folk').length))
  }
  assert.match((await page.locator('#albums small').first().textContent()) ?? '', /^1\. .+2\. /)
})

onScreen('sorts, and scrolls through every album once', async (page) => {
  const newest = CATALOGUE.toSorted((a, b) => (b.releasedOn ?? '').localeCompare(a.releasedOn ?? '') || b.id - a.id)
  await page.getByLabel('Sort').selectOption('-released')
  await page.locator('#albums li:first-child', { hasText: newest[0]?.releasedOn as string }).waitFor()
  for (let shown = 20; shown < newest.length; shown += 20) {
    await page.locator('#albums li').last().scrollIntoViewIfNeeded()
    await page.locator('#albums li').nth(shown).waitFor()
  }
  assert.deepEqual(
    await titles(page),
    newest.map(({ title }) => title),
  )
  assert.ok(await page.getByRole('button', { name: 'More' }).isHidden())
})

onScreen("keeps stored text and a user's text as text", async (page) => {
  const markup = '<img src=x onerror=alert(1)>'
  await page.getByRole('searchbox').fill(markup)
  await says(page, '1 album')
  assert.deepEqual(await titles(page), [markup])
  await page.goto(`${address}&${encodeURIComponent(markup)}=1`)
  await page.getByRole('status').getByText(`Cannot filter by "${markup}"`).waitFor()
  assert.equal(await page.locator('img').count(), 0)
})

onScreen('says what is wrong with a filter, and recovers', async (page) => {
  await page.getByLabel('At most').fill('1,5')
  await says(page, 'The filter "price" takes a number, such as 1.5.')
  await page.getByLabel('At most').fill('1.5')
  await says(page, '0 albums')
})

onScreen("shows each shop's own stock", async (page) => {
  const data = { customer: 'c', lines: [{ albumId: 1, quantity: 3 }] }
  await page.request.post(new URL('/shop2/orders', address).href, { data })
  await page.reload()
  await page.locator('#albums li:first-child', { hasText: '3 in stock' }).waitFor()
  await page.getByLabel('Shop').selectOption('shop2')
  await page.locator('#albums li:first-child', { hasText: 'sold out' }).waitFor()
})
