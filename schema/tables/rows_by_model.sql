-- A table of rows when there are several models.
CREATE TABLE {table} (
    point INTEGER, model INTEGER, feasible INTEGER, error TEXT{columns},
    PRIMARY KEY (point, model)
) WITHOUT ROWID
