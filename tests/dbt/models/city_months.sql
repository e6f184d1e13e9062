{{ config(materialized='table') }}

select city, date_trunc('month', sold_on) as month, count(*) as sales, sum(cents) as cents
from {{ ref('sales') }}
join {{ ref('stores') }} using (store_id)
where status in ('paid', 'refunded')
group by 1, 2
