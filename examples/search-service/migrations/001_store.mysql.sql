-- Titles sort by code point, as on SQLite, so that every tenant gives the same order.
create table if not exists store_artist (
  id integer primary key,
  name varchar(100) not null
) collate utf8mb4_bin;

create table if not exists store_album (
  id integer primary key,
  artist_id integer not null,
  title varchar(100) not null,
  genre varchar(20) not null,
  price decimal(10, 2) not null,
  released_on date,
  stock integer not null,
  foreign key (artist_id) references store_artist (id),
  index store_album_by_price (price, id),
  index store_album_by_release (released_on, id)
) collate utf8mb4_bin;

create table if not exists store_track (
  id integer primary key,
  album_id integer not null,
  name varchar(100) not null,
  foreign key (album_id) references store_album (id),
  index store_track_by_album (album_id, id)
) collate utf8mb4_bin;

create table if not exists store_order (
  id integer auto_increment primary key,
  customer varchar(100) not null
) collate utf8mb4_bin;

create table if not exists store_order_line (
  id integer auto_increment primary key,
  order_id integer not null,
  album_id integer not null,
  quantity integer not null,
  price decimal(10, 2) not null,
  foreign key (order_id) references store_order (id),
  foreign key (album_id) references store_album (id)
) collate utf8mb4_bin;
