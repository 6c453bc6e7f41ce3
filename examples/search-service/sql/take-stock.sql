-- One statement checks and takes, so two orders cannot both win.
update store_album set stock = stock - @quantity where id = @albumId and stock >= @quantity
