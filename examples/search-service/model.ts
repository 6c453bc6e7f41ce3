import { column, entity, type Infer, many, nest, one, shape } from 'quern'

// Everything here is defined once and serves every tenant, whatever its database.

/** The genres that the shops stock. */
export const GENRES = ['ambient', 'folk', 'jazz', 'rock', 'samba'] as const

/** A band. */
export const Artist = entity('store_artist', { id: column.int().key(), name: column.text() })

const albumColumns = {
  id: column.int().key(),
  title: column.text(),
  genre: column.enum(GENRES),
  price: column.decimal(10, 2),
  releasedOn: column.date().nullable(),
  stock: column.int(),
}

/** A record on sale. */
export const Album = entity('store_album', { ...albumColumns, artistId: column.int() })

/** One track of an album. */
export const Track = entity('store_track', { id: column.int().key(), albumId: column.int(), name: column.text() })

/** An album as the search lists it. Its artist is joined; its tracks come by one statement for the whole page. */
export const Listing = nest(shape(albumColumns), {
  artist: one(Artist),
  tracks: many(
    shape({ id: column.int().key(), name: column.text() }),
    {},
    { query: 'select * from store_track where album_id in @keys order by id', by: 'album_id' },
  ),
})

/** One customer's order. */
export const Order = entity('store_order', {
  id: column.int().key().generated(),
  customer: column.text(),
})

/** One album in an order, at the price that it had then. */
export const OrderLine = entity('store_order_line', {
  id: column.int().key().generated(),
  orderId: column.int(),
  albumId: column.int(),
  quantity: column.int(),
  price: column.decimal(10, 2),
})

const Line = shape({ id: column.int().key(), quantity: column.int(), price: column.decimal(10, 2) })
const AlbumTitle = shape({ id: column.int().key(), title: column.text() })

/** An order with its lines and their albums. */
export const OrderDetails = nest(Order, { lines: many(Line, { album: one(AlbumTitle) }) })
/** An order with its lines and their albums. */
export type OrderDetails = Infer<typeof OrderDetails>
