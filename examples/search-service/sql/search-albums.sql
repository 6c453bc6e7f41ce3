select al.id, al.title, al.genre, al.price, al.released_on, al.stock,
       ar.id, ar.name
from store_album al
join store_artist ar on ar.id = al.artist_id
/**where**/
/**orderby**/
