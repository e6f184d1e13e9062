SELECT city FROM store WHERE (SELECT SUM(amount) FROM sale WHERE store_id = store.id) IS NULL
