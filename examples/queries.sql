-- Queries for DuckDB. Run them inside a result folder: duckdb < queries.sql

-- The incidents, the highest first.
select event_id, leak_type, confidence, start_time, end_time - start_time as lasted, prefix_count
from 'events.parquet'
where confidence <> 'low'
order by score desc;

-- Events by type and confidence.
pivot (select leak_type, confidence from 'events.parquet') on confidence order by leak_type;

-- Whose prefixes the highest event took.
select origin_asn, count(distinct prefix) as prefixes
from 'leaks.parquet'
where event_id = (select arg_max(event_id, score) from 'events.parquet')
group by all
order by prefixes desc
limit 10;

-- How long leaked routes lived, and whether the collector had a clean one.
select leak_type, median(epoch(last_seen - first_seen)) as median_seconds, avg((clean_alternatives > 0)::int) as had_alternative
from 'leaks.parquet'
group by all
order by leak_type;

-- What each signal said of the leaked routes that carried it.
select signal, verdict, count(*) as routes
from (unpivot (select otc, down_only, rlp, rlp_attribute, community, aspa from 'leaks.parquet') on columns(*) into name signal value verdict)
group by all
order by all;

-- Standing valleys, beside the link that each came in on.
select event_id, from_asns[1] as from_asn, relationship, source, probability, contradicted
from 'events.parquet' join 'relationships.parquet'
  on least(asn_a, asn_b) = least(leaker_asn, from_asns[1]) and greatest(asn_a, asn_b) = greatest(leaker_asn, from_asns[1])
where standing
order by score desc;
