-- Titles sort by code point, as on SQLite, so that every tenant gives the same order.
if object_id('store_artist') is null create table store_artist (
  id integer primary key,
  name nvarchar(100) not null
);

if object_id('store_album') is null create table store_album (
  id integer primary key,
  artist_id integer not null,
  title nvarchar(100) collate Latin1_General_100_BIN2 not null,
  genre nvarchar(20) not null,
  price decimal(10, 2) not null,
  released_on date,
  stock integer not null,
  foreign key (artist_id) references store_artist (id),
  index store_album_by_price (price, id),
  index store_album_by_release (released_on, id)
);

if object_id('store_track') is null create table store_track (
  id integer primary key,
  album_id integer not null,
  name nvarchar(100) not null,
  foreign key (album_id) references store_album (id),
  index store_track_by_album (album_id, id)
);

if object_id('store_order') is null create table store_order (
  id integer identity primary key,
  customer nvarchar(100) not null
);

if object_id('store_order_line') is null create table store_order_line (
  id integer identity primary key,
  order_id integer not null,
  album_id integer not null,
  quantity integer not null,
  price decimal(10, 2) not null,
  foreign key (order_id) references store_order (id),
  foreign key (album_id) references store_album (id)
);
