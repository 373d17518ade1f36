-- NAME_compare. `a` is the winner's row and `b` the runner-up's; a tie goes to the model used first.
SELECT r.point AS point{columns},
    (SELECT "model name" FROM {fixed} WHERE model = a.model) AS winner,
    (SELECT "model name" FROM {fixed} WHERE model = b.model) AS runner_up,
    CASE WHEN a.{objective} = b.{objective} THEN 0.0
         ELSE abs(a.{objective} - b.{objective}) END AS margin
FROM {table} AS r
LEFT JOIN {table} AS a ON a.point = r.point AND a.model = (
    SELECT c.model FROM {table} AS c WHERE c.point = r.point AND c.feasible
    ORDER BY c.{objective} {direction}, c.model LIMIT 1)
LEFT JOIN {table} AS b ON b.point = r.point AND b.model = (
    SELECT c.model FROM {table} AS c WHERE c.point = r.point AND c.feasible
    ORDER BY c.{objective} {direction}, c.model LIMIT 1 OFFSET 1)
WHERE r.model = 1
