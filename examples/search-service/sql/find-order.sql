select o.id, o.customer,
       l.id, l.quantity, l.price,
       al.id, al.title
from store_order o
join store_order_line l on l.order_id = o.id
join store_album al on al.id = l.album_id
where o.id = @id
order by l.id
