-- Format 1: the catalogue. Each revision also has tables of its own, named sojourn_ID_*.

CREATE TABLE sojourn_revision (
    id          INTEGER PRIMARY KEY,
    study       TEXT NOT NULL,
    revision    INTEGER NOT NULL,
    title       TEXT,
    path        TEXT NOT NULL,
    text        TEXT NOT NULL,
    fingerprint INTEGER NOT NULL, -- of the study, its models and the contents of its files
    points      INTEGER NOT NULL,
    keep        TEXT NOT NULL,    -- all, feasible, pareto or best
    keep_count  INTEGER NOT NULL,
    per_model   INTEGER NOT NULL,
    uncertain   INTEGER NOT NULL,
    shards      INTEGER NOT NULL DEFAULT 1,
    finished    INTEGER NOT NULL DEFAULT 0,
    created     TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ', 'now'))
);

CREATE TABLE sojourn_model (
    revision_id INTEGER NOT NULL REFERENCES sojourn_revision,
    number      INTEGER NOT NULL, -- from 1, in the order used
    name        TEXT NOT NULL,
    path        TEXT,             -- NULL for a shipped model
    text        TEXT NOT NULL,
    PRIMARY KEY (revision_id, number)
) WITHOUT ROWID;

-- The CSV files that were read.
CREATE TABLE sojourn_file (
    revision_id INTEGER NOT NULL REFERENCES sojourn_revision,
    number      INTEGER NOT NULL,
    path        TEXT NOT NULL,
    PRIMARY KEY (revision_id, number)
) WITHOUT ROWID;

-- Point p is at level (p - 1)/stride % count + 1 of an axis.
CREATE TABLE sojourn_axis (
    revision_id INTEGER NOT NULL REFERENCES sojourn_revision,
    number      INTEGER NOT NULL,
    kind        TEXT NOT NULL,    -- list, step, count, distributions, points or sample
    name        TEXT NOT NULL,
    count       INTEGER NOT NULL,
    stride      INTEGER NOT NULL,
    logarithmic INTEGER NOT NULL,
    PRIMARY KEY (revision_id, number)
) WITHOUT ROWID;

CREATE TABLE sojourn_column (
    revision_id INTEGER NOT NULL REFERENCES sojourn_revision,
    number      INTEGER NOT NULL,
    name        TEXT NOT NULL,
    description TEXT,
    role        TEXT NOT NULL,    -- parameter, measure, distribution or carried
    type        TEXT NOT NULL,    -- INTEGER, REAL or TEXT
    axis        INTEGER,          -- that gives its values
    axis_model  INTEGER NOT NULL, -- a model whose rows show the axis's value
    slot        INTEGER,          -- its place among the values that each row stores
    objective   INTEGER,          -- its place among the objectives
    maximize    INTEGER,
    per         INTEGER,          -- its place in `per`
    PRIMARY KEY (revision_id, number)
) WITHOUT ROWID;

-- A shard evaluates its points in a fixed order, so `done` says exactly which are stored.
CREATE TABLE sojourn_share (
    revision_id INTEGER NOT NULL REFERENCES sojourn_revision,
    shard       INTEGER NOT NULL,
    size        INTEGER NOT NULL, -- points
    done        INTEGER NOT NULL,
    feasible    INTEGER NOT NULL, -- rows
    failed      INTEGER NOT NULL,
    PRIMARY KEY (revision_id, shard)
) WITHOUT ROWID;

CREATE TABLE sojourn_run (
    revision_id INTEGER NOT NULL REFERENCES sojourn_revision,
    shard       INTEGER NOT NULL,
    first       INTEGER NOT NULL, -- the shard's points that were done before it
    version     TEXT NOT NULL,
    host        TEXT NOT NULL,
    vector_path TEXT NOT NULL,
    jobs        INTEGER NOT NULL,
    started     TEXT NOT NULL,
    ended       TEXT,             -- NULL if it goes on, or was killed
    seconds     REAL NOT NULL,
    evaluated   INTEGER NOT NULL, -- rows
    feasible    INTEGER NOT NULL,
    failed      INTEGER NOT NULL,
    PRIMARY KEY (revision_id, shard, first, started, host)
) WITHOUT ROWID;

-- The current revision's views are named STUDY || suffix; an earlier one's end in @REVISION.
CREATE TABLE sojourn_view (
    revision_id INTEGER NOT NULL REFERENCES sojourn_revision,
    suffix      TEXT NOT NULL,
    number      INTEGER NOT NULL,
    definition  TEXT NOT NULL,
    attached    INTEGER NOT NULL, -- 1 if a later command added it, with a table of its own
    detail      TEXT,
    PRIMARY KEY (revision_id, suffix)
) WITHOUT ROWID;
