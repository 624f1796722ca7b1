CREATE TABLE shop.events (id int PRIMARY KEY);
