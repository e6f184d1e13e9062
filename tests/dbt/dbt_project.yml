name: shop
profile: shop
flags:
  send_anonymous_usage_stats: false
seeds:
  shop:
    raw_sales:
      +column_types: { id: integer, store: integer, sold_on: date, status: varchar, cents: integer }
    raw_stores:
      +column_types: { id: integer, city: varchar }
