CREATE TABLE shop.words (word text PRIMARY KEY, count int, tags set<text>, seen list<text>);
