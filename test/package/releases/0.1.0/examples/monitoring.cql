CREATE TABLE shop.words (word text PRIMARY KEY, count int);
