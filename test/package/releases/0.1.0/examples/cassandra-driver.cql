CREATE TABLE shop.users (id int PRIMARY KEY, visits bigint, tags set<text>, scores map<text, int>);
