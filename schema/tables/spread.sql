-- `point` is the first of a grid point's sample, and `number` the measure's in sojourn_column.
CREATE TABLE {table} (
    point INTEGER, model INTEGER, number INTEGER, measure TEXT,
    mean REAL, sd REAL, p05 REAL, p50 REAL, p95 REAL, share_feasible REAL,
    PRIMARY KEY (point, model, number)
) WITHOUT ROWID
