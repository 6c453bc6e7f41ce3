import type { Binder, ListItem } from '../contract/parameter-syntax.js'

/** `(?, ?, ?)`: a placeholder for each item, in brackets. */
export function bindItems(items: readonly ListItem[], binder: Binder): string {
  return `(${items.map((item) => binder.bind(item)).join(', ')})`
}
