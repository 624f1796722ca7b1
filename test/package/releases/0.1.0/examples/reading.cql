CREATE TABLE shop.orders (customer text, id int, total int, PRIMARY KEY (customer, id));
CREATE TABLE shop.archive (customer text, id int, total int, PRIMARY KEY (customer, id));
