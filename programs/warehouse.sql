CREATE TABLE store (id INTEGER PRIMARY KEY, city TEXT NOT NULL);
CREATE TABLE sale (
  id INTEGER PRIMARY KEY,
  store_id INTEGER NOT NULL REFERENCES store,
  day INTEGER NOT NULL,
  amount INTEGER
);

CREATE VIEW stores AS SELECT id, city FROM store;

CREATE MATERIALIZED VIEW daily AS
  SELECT store_id, day, COUNT(*) AS sales, COUNT(amount) AS priced, SUM(amount) AS total
  FROM sale GROUP BY store_id, day;

CREATE MATERIALIZED VIEW large AS
  SELECT s.id, t.city, s.amount FROM sale s JOIN store t ON t.id = s.store_id WHERE s.amount > 100;
