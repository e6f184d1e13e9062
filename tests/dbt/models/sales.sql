with source as (select * from {{ ref('raw_sales') }})

select id as sale_id, store as store_id, sold_on, status, cents from source
