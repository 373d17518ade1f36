-- NAME, NAME_best, NAME_pareto and NAME_means: a table of rows, with what never changes joined in.
-- The runner keeps the best and frontier rows in tables of their own, so those views answer at once.
SELECT r.point AS point, fixed."model name" AS model{columns},
    r.feasible AS feasible, r.error AS error
FROM {table} AS r
CROSS JOIN {fixed} AS fixed ON fixed.model = r.model
