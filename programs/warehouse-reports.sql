SELECT store_id, day, SUM(amount) FROM sale GROUP BY ROLLUP (store_id, day);

SELECT day, to_json(SUM(amount)) AS total FROM sale GROUP BY day;
