-- One choice for each artist, and how many albums it would show.
-- @column value text
select ar.id as value, ar.name as label, count(*) as albums
from store_album al
join store_artist ar on ar.id = al.artist_id
/**where**/
group by ar.id, ar.name
order by ar.id
