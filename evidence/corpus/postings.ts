// A row and an index entry for each posting would take eight times the text, so postings are kept as sorted arrays of
// keys: a term's strongest in its row of `terms`, and the rest in `posting_blocks`. Migration 17 says what a key is.

/** A block that outgrows this is split. Each change writes a whole block again, so they are small. */
const BLOCK = 100;

/**
 * A statement that adds to the postings and the counts the passages that the statement `changed` gives, or takes them
 * out. Both ways derive the postings here, so the two cannot differ. Each row is found through its index, whatever the
 * planner guesses from statistics that may be stale.
 */
export function changePostings(change: "add" | "remove", changed: string): string {
  const [sign, merge] =
    change === "add"
      ? ["+", "unnest(old.keys || placed.keys) key"]
      : ["-", "unnest(old.keys) key where key <> all(placed.keys)"];
  return `
    with changed as (${changed}),
    posting as materialized (
      select term, shelf, fourfold.posting_key(frequency, length, id) as key from changed, lateral (
        select term, count(*) as frequency
        from unnest(string_to_array(concat_ws(' ', context_terms, terms, part_terms), ' ')) as term
        where term <> '' group by term
      ) as counted
    ),
    placed as (
      select term, shelf, array_agg(key) as keys, coalesce((
        select lowest from fourfold.posting_blocks
        where term = posting.term and shelf = posting.shelf and lowest <= key order by lowest desc limit 1
      ), 0) as lowest
      from posting group by term, shelf, lowest
    ),
    merged as materialized (
      select term, shelf, lowest, address, cardinality(placed.keys) as postings, array(select key from ${merge} order by key) as keys
      from placed left join lateral (
        select null::tid as address, strongest as keys from fourfold.terms
        where placed.lowest = 0 and term = placed.term and shelf = placed.shelf
        union all
        select ctid, keys from fourfold.posting_blocks
        where term = placed.term and shelf = placed.shelf and lowest = placed.lowest limit 1
      ) old on true
    ),
    piece as materialized (
      select term, shelf, keys[n * size / pieces + 1 : (n + 1) * size / pieces] as keys,
        case when n = 0 then lowest else keys[n * size / pieces + 1] end as lowest, case when n = 0 then postings end as postings
      from merged, lateral (select cardinality(keys)::bigint as size) whole,
        lateral (select (greatest(size, 1) - 1) / ${BLOCK} + 1 as pieces) cut, generate_series(0, pieces - 1) n
    ),
    emptied as (delete from fourfold.posting_blocks where ctid = any(array(select address from merged where keys = '{}'))),
    written as (
      insert into fourfold.posting_blocks select lowest, shelf, term, keys from piece where lowest > 0 and keys <> '{}'
      on conflict (term, shelf, lowest) do update set keys = excluded.keys
    ),
    total as materialized (
      select term, shelf, address, coalesce(passages, 0) ${sign} postings as passages, coalesce(keys, strongest) as strongest
      from (
        select term, shelf, sum(postings) as postings, min(keys) filter (where lowest = 0) as keys from piece group by term, shelf
      ) summed left join lateral (
        select ctid as address, passages, strongest from fourfold.terms where term = summed.term and shelf = summed.shelf limit 1
      ) stored on true
    ),
    forgotten as (delete from fourfold.terms where ctid = any(array(select address from total where passages <= 0))),
    recounted as (
      insert into fourfold.terms select term, shelf, passages, strongest from total where passages > 0 order by term
      on conflict (term, shelf) do update set passages = excluded.passages, strongest = excluded.strongest
    ),
    noted as (update fourfold.index_upkeep set untidy = untidy + (select count(*) from changed))
    update fourfold.shelves s set passages = s.passages ${sign} t.passages, length = s.length ${sign} t.length
    from (select shelf, count(*) as passages, sum(length) as length from changed group by shelf) t where s.id = t.shelf`;
}
