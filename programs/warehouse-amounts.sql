SELECT id, amount FROM sale
