CREATE TABLE shop.prices (id int PRIMARY KEY, name text, price decimal);
