CREATE TABLE shop.orders (customer text, id int, tags set<text>, PRIMARY KEY (customer, id));
