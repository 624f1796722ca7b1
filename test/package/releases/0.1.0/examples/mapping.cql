CREATE TABLE shop.users (user_id int PRIMARY KEY, email text, aliases set<text>);
