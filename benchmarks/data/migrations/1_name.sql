alter table profile add name varchar(100);
