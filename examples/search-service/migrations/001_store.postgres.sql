-- Titles sort by code point, as on SQLite, so that every tenant gives the same order.
create table if not exists store_artist (
  id integer primary key,
  name varchar(100) not null
);

create table if not exists store_album (
  id integer primary key,
  artist_id integer not null,
  title varchar(100) collate "C" not null,
  genre varchar(20) not null,
  price decimal(10, 2) not null,
  released_on date,
  stock integer not null,
  foreign key (artist_id) references store_artist (id)
);

create table if not exists store_track (
  id integer primary key,
  album_id integer not null,
  name varchar(100) not null,
  foreign key (album_id) references store_album (id)
);

create table if not exists store_order (
  id integer generated always as identity primary key,
  customer varchar(100) not null
);

create table if not exists store_order_line (
  id integer generated always as identity primary key,
  order_id integer not null,
  album_id integer not null,
  quantity integer not null,
  price decimal(10, 2) not null,
  foreign key (order_id) references store_order (id),
  foreign key (album_id) references store_album (id)
);

create index if not exists store_album_by_price on store_album (price, id);
create index if not exists store_album_by_release on store_album (released_on, id);
create index if not exists store_track_by_album on store_track (album_id, id);
