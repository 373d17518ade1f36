-- NAME_spread. The runner works the figures out, since plain SQL has no square root or quantile.
SELECT fixed."model name" AS model{columns},
    s.measure AS measure, s.mean AS mean, s.sd AS sd, s.p05 AS p05, s.p50 AS p50, s.p95 AS p95,
    s.share_feasible AS share_feasible
FROM {spread} AS s
CROSS JOIN {table} AS r ON r.point = s.point AND r.model = s.model
CROSS JOIN {fixed} AS fixed ON fixed.model = s.model
