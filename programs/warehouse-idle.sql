SELECT city FROM store WHERE id NOT IN (SELECT store_id FROM sale)
