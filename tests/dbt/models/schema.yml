version: 2

models:
  - name: stores
    columns:
      - name: store_id
        data_tests: [unique, not_null]
  - name: sales
    columns:
      - name: sale_id
        data_tests: [unique, not_null]
      - name: store_id
        data_tests:
          - not_null
          - relationships:
              arguments: { to: ref('stores'), field: store_id }
      - name: status
        data_tests:
          - not_null
          - accepted_values:
              arguments: { values: [paid, refunded] }
