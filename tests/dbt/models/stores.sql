select id as store_id, city from {{ ref('raw_stores') }}
