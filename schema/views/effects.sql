-- NAME_effects, for one axis; the view is the union over the axes. Failed rows take no part.
-- The unary plus stops one axis's type from being forced on the others' values.
SELECT * FROM (
    SELECT fixed."model name" AS model, {parameter} AS parameter, +e.value AS value,
        avg(e.objective) AS mean, min(e.objective) AS least, max(e.objective) AS greatest
    FROM (SELECT r.model AS number, {value} AS value,
              CASE WHEN r.error IS NULL THEN r.{objective} END AS objective
          FROM {table} AS r) AS e
    CROSS JOIN {fixed} AS fixed ON fixed.model = e.number
    GROUP BY e.number, e.value ORDER BY e.number, e.value)
