-- A table of rows when there is one model. It holds only what may differ from row to row.
CREATE TABLE {table} (
    point INTEGER PRIMARY KEY, model INTEGER DEFAULT 1, feasible INTEGER, error TEXT{columns})
