SELECT city
FROM store LEFT JOIN sale ON store_id = store.id
GROUP BY store.id, city
HAVING COUNT(sale.id) = 0
