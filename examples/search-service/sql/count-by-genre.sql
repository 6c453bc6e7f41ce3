-- One choice for each genre, and how many albums it would show.
select al.genre as value, al.genre as label, count(*) as albums
from store_album al
join store_artist ar on ar.id = al.artist_id
/**where**/
group by al.genre
order by al.genre
