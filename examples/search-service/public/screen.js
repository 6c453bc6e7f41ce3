// The address holds the whole search, in the form that the service takes it.
const form = document.querySelector('form')
const [status, list, more] = ['status', 'albums', 'more'].map((id) => document.getElementById(id))
const FACETS = ['genre', 'artist']
const TYPING_MS = 150

/** The search that is shown. A newer one aborts it, so that a late answer never lands in the wrong list. */
let current
let typing

/** Strings are appended as text nodes, never parsed as HTML. */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties)
  made.append(...children)
  return made
}

async function ask({ query, stop }, route, extra = {}) {
  const sent = new URLSearchParams([...query, ...Object.entries(extra)])
  sent.delete('shop')
  const response = await fetch(`/${encodeURIComponent(query.get('shop'))}/${route}?${sent}`, { signal: stop.signal })
  const body = await response.json()
  if (!response.ok) throw new Error(body.error)
  return body
}

function showFailure(search, error) {
  if (search !== current) return
  status.className = 'failed'
  status.textContent = error.message
}

function showAlbums(search, { items, next }) {
  for (const { title, price, artist, genre, releasedOn, stock, tracks } of items) {
    const facts = [artist.name, genre, releasedOn ?? 'no release date', stock > 0 ? `${stock} in stock` : 'sold out']
    const names = tracks.map(({ name }, at) => `${at + 1}. ${name}`)
    const parts = [element('h2', {}, title), element('b', {}, price), element('p', {}, facts.join(' · '))]
    list.append(element('li', {}, ...parts, element('small', {}, names.join('\u2003'))))
  }
  search.next = next
  more.hidden = next === null
  // Observing anew loads a further page if the button is still in view.
  nearEnd.disconnect()
  nearEnd.observe(more)
}

function showFacet(name, choices, ticked) {
  const holder = document.getElementById(name)
  const focused = holder.contains(document.activeElement) ? document.activeElement.value : undefined
  const boxes = [...holder.querySelectorAll('input')]
  // A ticked choice stays when nothing matches it, or it could not be unticked.
  const unmatched = ticked
    .filter((value) => !choices.some((choice) => choice.value === value))
    .map((value) => ({ value, label: boxes.find((box) => box.value === value)?.title ?? value, albums: 0 }))
  holder.replaceChildren()
  for (const { value, label, albums } of [...choices, ...unmatched]) {
    const box = element('input', { type: 'checkbox', name, value, title: label, checked: ticked.includes(value) })
    holder.append(element('label', {}, box, label, element('small', {}, String(albums))))
    if (value === focused) box.focus()
  }
}

async function show(query) {
  const search = { query, stop: new AbortController(), next: null }
  current = search
  try {
    const [page, facets] = await Promise.all([ask(search, 'albums'), ask(search, 'facets')])
    if (search !== current) return
    status.className = ''
    status.textContent = `${facets.capped ? 'More than ' : ''}${facets.total} album${facets.total === 1 ? '' : 's'}`
    for (const name of FACETS) showFacet(name, facets[name], query.getAll(name))
    list.replaceChildren()
    showAlbums(search, page)
  } catch (error) {
    if (search === current) list.replaceChildren()
    showFailure(search, error)
  }
}

async function showMore() {
  const search = current
  const after = search?.next
  if (!after) return
  search.next = null
  try {
    const page = await ask(search, 'albums', { after })
    if (search === current) showAlbums(search, page)
  } catch (error) {
    search.next = after
    showFailure(search, error)
  }
}

const nearEnd = new IntersectionObserver((entries) => entries.at(-1).isIntersecting && showMore(), {
  rootMargin: '300px',
})

more.addEventListener('click', showMore)
form.addEventListener('submit', (event) => event.preventDefault())
form.addEventListener('input', () => {
  current?.stop.abort()
  current = undefined
  more.hidden = true
  clearTimeout(typing)
  typing = setTimeout(() => {
    const query = new URLSearchParams([...new FormData(form)].filter(([, value]) => value !== ''))
    history.replaceState(null, '', `?${query}`)
    show(query)
  }, TYPING_MS)
})

const shops = await (await fetch('/shops')).json()
form.elements.shop.append(...shops.map((name) => new Option(name)))
const opened = new URLSearchParams(location.search)
if (!opened.has('shop')) opened.set('shop', shops[0])
for (const field of form.querySelectorAll('[name]')) {
  if (field.type === 'checkbox') field.checked = opened.has(field.name)
  else field.value = opened.get(field.name) ?? ''
}
await show(opened)
