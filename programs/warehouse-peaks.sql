SELECT day, MAX(amount) FROM sale GROUP BY day
