SELECT city, COUNT(*) AS sales, AVG(amount) AS mean
FROM sale JOIN store ON store.id = store_id
WHERE day BETWEEN 1 AND 31
GROUP BY city
ORDER BY mean DESC
