// Written by `quern generate`, which replaces any edit.
import { column, typedSql } from 'quern'

export const sql = {
  /** One choice for each artist, and how many albums it would show. */
  countByArtist: typedSql<
    {
      value: string
      label: string
      albums: number
    },
    Record<string, never>,
    string
  >({
    source: 'count-by-artist.sql',
    sql: `select ar.id as value, ar.name as label, count(*) as albums
from store_album al
join store_artist ar on ar.id = al.artist_id
/**where**/
group by ar.id, ar.name
order by ar.id`,
    columns: {
      value: column.text(),
      label: column.text(),
      albums: column.int(),
    },
  }),
  /** One choice for each genre, and how many albums it would show. */
  countByGenre: typedSql<
    {
      value: string
      label: string
      albums: number
    },
    Record<string, never>,
    string
  >({
    source: 'count-by-genre.sql',
    sql: `select al.genre as value, al.genre as label, count(*) as albums
from store_album al
join store_artist ar on ar.id = al.artist_id
/**where**/
group by al.genre
order by al.genre`,
    columns: {
      value: column.text(),
      label: column.text(),
      albums: column.int(),
    },
  }),
  findOrder: typedSql<
    unknown,
    {
      id: number
    },
    unknown
  >({
    source: 'find-order.sql',
    sql: `select o.id, o.customer,
       l.id, l.quantity, l.price,
       al.id, al.title
from store_order o
join store_order_line l on l.order_id = o.id
join store_album al on al.id = l.album_id
where o.id = @id
order by l.id`,
  }),
  searchAlbums: typedSql<
    unknown,
    Record<string, never>,
    unknown
  >({
    source: 'search-albums.sql',
    sql: `select al.id, al.title, al.genre, al.price, al.released_on, al.stock,
       ar.id, ar.name
from store_album al
join store_artist ar on ar.id = al.artist_id
/**where**/
/**orderby**/`,
  }),
  /** One statement checks and takes, so two orders cannot both win. */
  takeStock: typedSql<
    unknown,
    {
      quantity: number
      albumId: number
    },
    unknown
  >({
    source: 'take-stock.sql',
    sql: `update store_album set stock = stock - @quantity where id = @albumId and stock >= @quantity`,
  }),
}
