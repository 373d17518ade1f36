-- A database of format 1, as the sqlite3 shell dumps it. It must never be edited.
PRAGMA application_id = 1399810670;
PRAGMA user_version = 1;
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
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
INSERT INTO sojourn_revision VALUES(1,'pair',1,NULL,'/studies/pair.study',replace('study pair\nuse "unit.model"\n','\n',char(10)),3216867308135589452,1,'all',0,0,0,1,1,'2026-12-20T01:31:23Z');
INSERT INTO sojourn_revision VALUES(2,'pair',2,'Every view','/studies/pair.study',replace('study pair "Every view"\nuse "unit.model" as a with x = 0.5\nuse "unit.model" as b\nparam u = 0\nmeasure gain = availability + u\npoints "p.csv"\nsample lhs 2\nuncertain u ~ uniform(min = 0, max = 1)\nmaximize gain\n','\n',char(10)),442357292553930990,4,'all',0,0,1,1,1,'2026-12-20T01:31:23Z');
INSERT INTO sojourn_revision VALUES(3,'kept',1,NULL,'/studies/kept.study',replace('study kept\nuse "unit.model"\nparam y = 0\nvary y = -1 to 4 step 1\nset x = y\nrequire x > 1\nmaximize availability\nkeep best 2\n','\n',char(10)),-1288209228816245848,6,'best',2,0,0,2,0,'2026-12-20T01:31:23Z');
INSERT INTO sojourn_revision VALUES(4,'asked',1,NULL,'/studies/asked.study',replace('study asked\nuse "timed.model"\nvary repair ~ exponential(mean = x), deterministic(value = x)\nvary n = 1, 2\nvary x = 0.25 to 4 count 2 log\nmeasure cost = n*unavailability\nrequire average(b) < 0.9\nminimize cost\nper n\n','\n',char(10)),-6650411479052454431,8,'all',0,0,0,1,1,'2026-12-21T10:07:57Z');
INSERT INTO sojourn_revision VALUES(5,'drawn',1,NULL,'/studies/drawn.study',replace('study drawn\nuse "unit.model"\nsample sobol 32\ndraw x ~ uniform(min = 1, max = 2)\n','\n',char(10)),-8801181940321240468,32,'all',0,0,0,1,0,'2026-12-21T10:07:57Z');
CREATE TABLE sojourn_model (
    revision_id INTEGER NOT NULL REFERENCES sojourn_revision,
    number      INTEGER NOT NULL, -- from 1, in the order used
    name        TEXT NOT NULL,
    path        TEXT,             -- NULL for a shipped model
    text        TEXT NOT NULL,
    PRIMARY KEY (revision_id, number)
) WITHOUT ROWID;
INSERT INTO sojourn_model VALUES(1,1,'unit','/studies/unit.model',replace('model unit\nparam x = 1 in [0, inf)\nstate a up\nstate b down\na -> b rate 1\nb -> a rate x\n','\n',char(10)));
INSERT INTO sojourn_model VALUES(2,1,'a','/studies/unit.model',replace('model unit\nparam x = 1 in [0, inf)\nstate a up\nstate b down\na -> b rate 1\nb -> a rate x\n','\n',char(10)));
INSERT INTO sojourn_model VALUES(2,2,'b','/studies/unit.model',replace('model unit\nparam x = 1 in [0, inf)\nstate a up\nstate b down\na -> b rate 1\nb -> a rate x\n','\n',char(10)));
INSERT INTO sojourn_model VALUES(3,1,'unit','/studies/unit.model',replace('model unit\nparam x = 1 in [0, inf)\nstate a up\nstate b down\na -> b rate 1\nb -> a rate x\n','\n',char(10)));
INSERT INTO sojourn_model VALUES(4,1,'timed','/studies/timed.model',replace('model timed\nparam x = 1 in (0, inf) "hours per repair"\nparam n = 1 in 1..9\nclock repair ~ exponential(mean = x)\nstate a up\nstate b down\na -> b rate 1\nb -> a on repair\n','\n',char(10)));
INSERT INTO sojourn_model VALUES(5,1,'unit','/studies/unit.model',replace('model unit\nparam x = 1 in [0, inf)\nstate a up\nstate b down\na -> b rate 1\nb -> a rate x\n','\n',char(10)));
CREATE TABLE sojourn_file (
    revision_id INTEGER NOT NULL REFERENCES sojourn_revision,
    number      INTEGER NOT NULL,
    path        TEXT NOT NULL,
    PRIMARY KEY (revision_id, number)
) WITHOUT ROWID;
INSERT INTO sojourn_file VALUES(2,1,'/studies/p.csv');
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
INSERT INTO sojourn_axis VALUES(2,1,'points','p.csv',2,2,0);
INSERT INTO sojourn_axis VALUES(2,2,'sample','lhs',2,1,0);
INSERT INTO sojourn_axis VALUES(3,1,'step','y',6,1,0);
INSERT INTO sojourn_axis VALUES(4,1,'distributions','repair',2,4,0);
INSERT INTO sojourn_axis VALUES(4,2,'list','n',2,2,0);
INSERT INTO sojourn_axis VALUES(4,3,'count','x',2,1,1);
INSERT INTO sojourn_axis VALUES(5,1,'sample','sobol',32,1,0);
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
INSERT INTO sojourn_column VALUES(1,1,'x',NULL,'parameter','REAL',NULL,1,NULL,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(1,2,'mtsf','mean time to system failure','measure','REAL',NULL,1,1,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(1,3,'availability','long-run share of time up','measure','REAL',NULL,1,2,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(1,4,'unavailability','long-run share of time down','measure','REAL',NULL,1,3,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(2,1,'site',NULL,'carried','TEXT',1,1,NULL,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(2,2,'x',NULL,'parameter','REAL',1,2,1,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(2,3,'u',NULL,'parameter','REAL',2,1,2,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(2,4,'mtsf','mean time to system failure','measure','REAL',NULL,1,3,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(2,5,'availability','long-run share of time up','measure','REAL',NULL,1,4,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(2,6,'unavailability','long-run share of time down','measure','REAL',NULL,1,5,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(2,7,'gain',NULL,'measure','REAL',NULL,1,6,1,1,NULL);
INSERT INTO sojourn_column VALUES(3,1,'x',NULL,'parameter','REAL',NULL,1,1,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(3,2,'y',NULL,'parameter','REAL',1,1,2,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(3,3,'mtsf','mean time to system failure','measure','REAL',NULL,1,3,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(3,4,'availability','long-run share of time up','measure','REAL',NULL,1,4,1,1,NULL);
INSERT INTO sojourn_column VALUES(3,5,'unavailability','long-run share of time down','measure','REAL',NULL,1,5,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(4,1,'x','hours per repair','parameter','REAL',3,1,1,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(4,2,'n',NULL,'parameter','INTEGER',2,1,2,NULL,NULL,1);
INSERT INTO sojourn_column VALUES(4,3,'repair',NULL,'distribution','TEXT',1,1,NULL,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(4,4,'mtsf','mean time to system failure','measure','REAL',NULL,1,3,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(4,5,'availability','long-run share of time up','measure','REAL',NULL,1,4,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(4,6,'unavailability','long-run share of time down','measure','REAL',NULL,1,5,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(4,7,'cost',NULL,'measure','REAL',NULL,1,6,1,0,NULL);
INSERT INTO sojourn_column VALUES(4,8,'average(b)',NULL,'measure','REAL',NULL,1,7,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(5,1,'x',NULL,'parameter','REAL',1,1,1,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(5,2,'mtsf','mean time to system failure','measure','REAL',NULL,1,2,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(5,3,'availability','long-run share of time up','measure','REAL',NULL,1,3,NULL,NULL,NULL);
INSERT INTO sojourn_column VALUES(5,4,'unavailability','long-run share of time down','measure','REAL',NULL,1,4,NULL,NULL,NULL);
CREATE TABLE sojourn_share (
    revision_id INTEGER NOT NULL REFERENCES sojourn_revision,
    shard       INTEGER NOT NULL,
    size        INTEGER NOT NULL, -- points
    done        INTEGER NOT NULL,
    feasible    INTEGER NOT NULL, -- rows
    failed      INTEGER NOT NULL,
    PRIMARY KEY (revision_id, shard)
) WITHOUT ROWID;
INSERT INTO sojourn_share VALUES(1,1,1,1,1,0);
INSERT INTO sojourn_share VALUES(2,1,4,4,8,0);
INSERT INTO sojourn_share VALUES(3,2,3,3,1,1);
INSERT INTO sojourn_share VALUES(4,1,8,8,8,0);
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
INSERT INTO sojourn_run VALUES(1,1,0,'0.1.0','host','avx2',2,'2026-12-20T01:31:23Z','2026-12-20T01:31:23Z',0.0090751500001715612597,1,1,0);
INSERT INTO sojourn_run VALUES(2,1,0,'0.1.0','host','avx2',2,'2026-12-20T01:31:23Z','2026-12-20T01:31:23Z',0.006743536999692878453,8,8,0);
INSERT INTO sojourn_run VALUES(3,2,0,'0.1.0','host','avx2',2,'2026-12-20T01:31:23Z','2026-12-20T01:31:23Z',0.0063115469997683248948,3,1,1);
INSERT INTO sojourn_run VALUES(4,1,0,'0.1.0','host','avx512',1,'2026-12-21T10:07:57Z','2026-12-21T10:07:57Z',0.002370548000044436776,8,8,0);
CREATE TABLE sojourn_view (
    revision_id INTEGER NOT NULL REFERENCES sojourn_revision,
    suffix      TEXT NOT NULL,
    number      INTEGER NOT NULL,
    definition  TEXT NOT NULL,
    attached    INTEGER NOT NULL, -- 1 if a later command added it, with a table of its own
    detail      TEXT,
    PRIMARY KEY (revision_id, suffix)
) WITHOUT ROWID;
INSERT INTO sojourn_view VALUES(1,'',1,replace('SELECT r.point AS point, fixed."model name" AS model,\n    fixed."x" AS "x",\n    r."mtsf" AS "mtsf",\n    r."availability" AS "availability",\n    r."unavailability" AS "unavailability",\n    r.feasible AS feasible, r.error AS error\nFROM sojourn_1_results AS r\nCROSS JOIN sojourn_1_fixed AS fixed ON fixed.model = r.model','\n',char(10)),0,NULL);
INSERT INTO sojourn_view VALUES(1,'_errors',2,replace('SELECT r.point AS point, fixed."model name" AS model,\n    fixed."x" AS "x",\n    r."mtsf" AS "mtsf",\n    r."availability" AS "availability",\n    r."unavailability" AS "unavailability",\n    r.feasible AS feasible, r.error AS error\nFROM sojourn_1_results AS r\nCROSS JOIN sojourn_1_fixed AS fixed ON fixed.model = r.model\nWHERE r.error IS NOT NULL','\n',char(10)),0,NULL);
INSERT INTO sojourn_view VALUES(2,'',1,replace('SELECT r.point AS point, fixed."model name" AS model,\n    (SELECT x."site" FROM sojourn_2_axis_1 AS x WHERE x.point = (r.point - 1)/2 % 2 + 1) AS "site",\n    r."x" AS "x",\n    r."u" AS "u",\n    r."mtsf" AS "mtsf",\n    r."availability" AS "availability",\n    r."unavailability" AS "unavailability",\n    r."gain" AS "gain",\n    r.feasible AS feasible, r.error AS error\nFROM sojourn_2_results AS r\nCROSS JOIN sojourn_2_fixed AS fixed ON fixed.model = r.model','\n',char(10)),0,NULL);
INSERT INTO sojourn_view VALUES(2,'_best',2,replace('SELECT r.point AS point, fixed."model name" AS model,\n    (SELECT x."site" FROM sojourn_2_axis_1 AS x WHERE x.point = (r.point - 1)/2 % 2 + 1) AS "site",\n    r."x" AS "x",\n    r."u" AS "u",\n    r."mtsf" AS "mtsf",\n    r."availability" AS "availability",\n    r."unavailability" AS "unavailability",\n    r."gain" AS "gain",\n    r.feasible AS feasible, r.error AS error\nFROM sojourn_2_best AS r\nCROSS JOIN sojourn_2_fixed AS fixed ON fixed.model = r.model','\n',char(10)),0,NULL);
INSERT INTO sojourn_view VALUES(2,'_compare',4,replace('SELECT r.point AS point,\n    (SELECT x."site" FROM sojourn_2_axis_1 AS x WHERE x.point = (r.point - 1)/2 % 2 + 1) AS "site",\n    (SELECT x."x" FROM sojourn_2_results AS x WHERE x.point = r.point AND x.model = 2) AS "x",\n    r."u" AS "u",\n    (SELECT "model name" FROM sojourn_2_fixed WHERE model = a.model) AS winner,\n    (SELECT "model name" FROM sojourn_2_fixed WHERE model = b.model) AS runner_up,\n    CASE WHEN a."gain" = b."gain" THEN 0.0\n         ELSE abs(a."gain" - b."gain") END AS margin\nFROM sojourn_2_results AS r\nLEFT JOIN sojourn_2_results AS a ON a.point = r.point AND a.model = (\n    SELECT c.model FROM sojourn_2_results AS c WHERE c.point = r.point AND c.feasible\n    ORDER BY c."gain" DESC, c.model LIMIT 1)\nLEFT JOIN sojourn_2_results AS b ON b.point = r.point AND b.model = (\n    SELECT c.model FROM sojourn_2_results AS c WHERE c.point = r.point AND c.feasible\n    ORDER BY c."gain" DESC, c.model LIMIT 1 OFFSET 1)\nWHERE r.model = 1','\n',char(10)),0,NULL);
INSERT INTO sojourn_view VALUES(2,'_effects',5,replace('SELECT NULL AS model, NULL AS parameter, NULL AS value, NULL AS mean, NULL AS least,\n    NULL AS greatest\nWHERE 0','\n',char(10)),0,NULL);
INSERT INTO sojourn_view VALUES(2,'_errors',8,replace('SELECT r.point AS point, fixed."model name" AS model,\n    (SELECT x."site" FROM sojourn_2_axis_1 AS x WHERE x.point = (r.point - 1)/2 % 2 + 1) AS "site",\n    r."x" AS "x",\n    r."u" AS "u",\n    r."mtsf" AS "mtsf",\n    r."availability" AS "availability",\n    r."unavailability" AS "unavailability",\n    r."gain" AS "gain",\n    r.feasible AS feasible, r.error AS error\nFROM sojourn_2_results AS r\nCROSS JOIN sojourn_2_fixed AS fixed ON fixed.model = r.model\nWHERE r.error IS NOT NULL','\n',char(10)),0,NULL);
INSERT INTO sojourn_view VALUES(2,'_means',7,replace('SELECT r.point AS point, fixed."model name" AS model,\n    (SELECT x."site" FROM sojourn_2_axis_1 AS x WHERE x.point = (r.point - 1)/2 % 2 + 1) AS "site",\n    r."x" AS "x",\n    r."u" AS "u",\n    r."mtsf" AS "mtsf",\n    r."availability" AS "availability",\n    r."unavailability" AS "unavailability",\n    r."gain" AS "gain",\n    r.feasible AS feasible, r.error AS error\nFROM sojourn_2_means AS r\nCROSS JOIN sojourn_2_fixed AS fixed ON fixed.model = r.model','\n',char(10)),0,NULL);
INSERT INTO sojourn_view VALUES(2,'_pareto',3,replace('SELECT r.point AS point, fixed."model name" AS model,\n    (SELECT x."site" FROM sojourn_2_axis_1 AS x WHERE x.point = (r.point - 1)/2 % 2 + 1) AS "site",\n    r."x" AS "x",\n    r."u" AS "u",\n    r."mtsf" AS "mtsf",\n    r."availability" AS "availability",\n    r."unavailability" AS "unavailability",\n    r."gain" AS "gain",\n    r.feasible AS feasible, r.error AS error\nFROM sojourn_2_pareto AS r\nCROSS JOIN sojourn_2_fixed AS fixed ON fixed.model = r.model','\n',char(10)),0,NULL);
INSERT INTO sojourn_view VALUES(2,'_spread',6,replace('SELECT fixed."model name" AS model,\n    (SELECT x."site" FROM sojourn_2_axis_1 AS x WHERE x.point = (r.point - 1)/2 % 2 + 1) AS "site",\n    r."x" AS "x",\n    s.measure AS measure, s.mean AS mean, s.sd AS sd, s.p05 AS p05, s.p50 AS p50, s.p95 AS p95,\n    s.share_feasible AS share_feasible\nFROM sojourn_2_spread AS s\nCROSS JOIN sojourn_2_results AS r ON r.point = s.point AND r.model = s.model\nCROSS JOIN sojourn_2_fixed AS fixed ON fixed.model = s.model','\n',char(10)),0,NULL);
INSERT INTO sojourn_view VALUES(3,'',1,replace('SELECT r.point AS point, fixed."model name" AS model,\n    r."x" AS "x",\n    r."y" AS "y",\n    r."mtsf" AS "mtsf",\n    r."availability" AS "availability",\n    r."unavailability" AS "unavailability",\n    r.feasible AS feasible, r.error AS error\nFROM sojourn_3_results AS r\nCROSS JOIN sojourn_3_fixed AS fixed ON fixed.model = r.model','\n',char(10)),0,NULL);
INSERT INTO sojourn_view VALUES(3,'_best',2,replace('SELECT r.point AS point, fixed."model name" AS model,\n    r."x" AS "x",\n    r."y" AS "y",\n    r."mtsf" AS "mtsf",\n    r."availability" AS "availability",\n    r."unavailability" AS "unavailability",\n    r.feasible AS feasible, r.error AS error\nFROM sojourn_3_best AS r\nCROSS JOIN sojourn_3_fixed AS fixed ON fixed.model = r.model','\n',char(10)),0,NULL);
INSERT INTO sojourn_view VALUES(3,'_errors',3,replace('SELECT r.point AS point, fixed."model name" AS model,\n    r."x" AS "x",\n    r."y" AS "y",\n    r."mtsf" AS "mtsf",\n    r."availability" AS "availability",\n    r."unavailability" AS "unavailability",\n    r.feasible AS feasible, r.error AS error\nFROM sojourn_3_failures AS r\nCROSS JOIN sojourn_3_fixed AS fixed ON fixed.model = r.model\nWHERE r.error IS NOT NULL','\n',char(10)),0,NULL);
INSERT INTO sojourn_view VALUES(4,'',1,replace('SELECT r.point AS point, fixed."model name" AS model,\n    r."x" AS "x",\n    r."n" AS "n",\n    (SELECT x."repair" FROM sojourn_4_axis_1 AS x WHERE x.point = (r.point - 1)/4 % 2 + 1) AS "repair",\n    r."mtsf" AS "mtsf",\n    r."availability" AS "availability",\n    r."unavailability" AS "unavailability",\n    r."cost" AS "cost",\n    r."average(b)" AS "average(b)",\n    r.feasible AS feasible, r.error AS error\nFROM sojourn_4_results AS r\nCROSS JOIN sojourn_4_fixed AS fixed ON fixed.model = r.model','\n',char(10)),0,NULL);
INSERT INTO sojourn_view VALUES(4,'_best',2,replace('SELECT r.point AS point, fixed."model name" AS model,\n    r."x" AS "x",\n    r."n" AS "n",\n    (SELECT x."repair" FROM sojourn_4_axis_1 AS x WHERE x.point = (r.point - 1)/4 % 2 + 1) AS "repair",\n    r."mtsf" AS "mtsf",\n    r."availability" AS "availability",\n    r."unavailability" AS "unavailability",\n    r."cost" AS "cost",\n    r."average(b)" AS "average(b)",\n    r.feasible AS feasible, r.error AS error\nFROM sojourn_4_best AS r\nCROSS JOIN sojourn_4_fixed AS fixed ON fixed.model = r.model','\n',char(10)),0,NULL);
INSERT INTO sojourn_view VALUES(4,'_breakeven',7,'SELECT * FROM sojourn_4_breakeven',1,'Where availability equals 0.4, along x');
INSERT INTO sojourn_view VALUES(4,'_breakeven_sides',8,'SELECT * FROM sojourn_4_breakeven_sides',1,'Where availability equals 0.4, along x');
INSERT INTO sojourn_view VALUES(4,'_effects',4,replace('SELECT * FROM (\n    SELECT fixed."model name" AS model, ''repair'' AS parameter, +e.value AS value,\n        avg(e.objective) AS mean, min(e.objective) AS least, max(e.objective) AS greatest\n    FROM (SELECT r.model AS number, (SELECT x."repair" FROM sojourn_4_axis_1 AS x WHERE x.point = (r.point - 1)/4 % 2 + 1) AS value,\n              CASE WHEN r.error IS NULL THEN r."cost" END AS objective\n          FROM sojourn_4_results AS r) AS e\n    CROSS JOIN sojourn_4_fixed AS fixed ON fixed.model = e.number\n    GROUP BY e.number, e.value ORDER BY e.number, e.value)\nUNION ALL\nSELECT * FROM (\n    SELECT fixed."model name" AS model, ''n'' AS parameter, +e.value AS value,\n        avg(e.objective) AS mean, min(e.objective) AS least, max(e.objective) AS greatest\n    FROM (SELECT r.model AS number, r."n" AS value,\n              CASE WHEN r.error IS NULL THEN r."cost" END AS objective\n          FROM sojourn_4_results AS r) AS e\n    CROSS JOIN sojourn_4_fixed AS fixed ON fixed.model = e.number\n    GROUP BY e.number, e.value ORDER BY e.number, e.value)\nUNION ALL\nSELECT * FROM (\n    SELECT fixed."model name" AS model, ''x'' AS parameter, +e.value AS value,\n        avg(e.objective) AS mean, min(e.objective) AS least, max(e.objective) AS greatest\n    FROM (SELECT r.model AS number, r."x" AS value,\n              CASE WHEN r.error IS NULL THEN r."cost" END AS objective\n          FROM sojourn_4_results AS r) AS e\n    CROSS JOIN sojourn_4_fixed AS fixed ON fixed.model = e.number\n    GROUP BY e.number, e.value ORDER BY e.number, e.value)','\n',char(10)),0,NULL);
INSERT INTO sojourn_view VALUES(4,'_errors',5,replace('SELECT r.point AS point, fixed."model name" AS model,\n    r."x" AS "x",\n    r."n" AS "n",\n    (SELECT x."repair" FROM sojourn_4_axis_1 AS x WHERE x.point = (r.point - 1)/4 % 2 + 1) AS "repair",\n    r."mtsf" AS "mtsf",\n    r."availability" AS "availability",\n    r."unavailability" AS "unavailability",\n    r."cost" AS "cost",\n    r."average(b)" AS "average(b)",\n    r.feasible AS feasible, r.error AS error\nFROM sojourn_4_results AS r\nCROSS JOIN sojourn_4_fixed AS fixed ON fixed.model = r.model\nWHERE r.error IS NOT NULL','\n',char(10)),0,NULL);
INSERT INTO sojourn_view VALUES(4,'_optimum',6,'SELECT * FROM sojourn_4_optimum',1,replace('x is on its lower bound, 0.25, in 2 of 2 groups; a wider range may do better.\n','\n',char(10)));
INSERT INTO sojourn_view VALUES(4,'_pareto',3,replace('SELECT r.point AS point, fixed."model name" AS model,\n    r."x" AS "x",\n    r."n" AS "n",\n    (SELECT x."repair" FROM sojourn_4_axis_1 AS x WHERE x.point = (r.point - 1)/4 % 2 + 1) AS "repair",\n    r."mtsf" AS "mtsf",\n    r."availability" AS "availability",\n    r."unavailability" AS "unavailability",\n    r."cost" AS "cost",\n    r."average(b)" AS "average(b)",\n    r.feasible AS feasible, r.error AS error\nFROM sojourn_4_pareto AS r\nCROSS JOIN sojourn_4_fixed AS fixed ON fixed.model = r.model','\n',char(10)),0,NULL);
INSERT INTO sojourn_view VALUES(5,'',1,replace('SELECT r.point AS point, fixed."model name" AS model,\n    r."x" AS "x",\n    r."mtsf" AS "mtsf",\n    r."availability" AS "availability",\n    r."unavailability" AS "unavailability",\n    r.feasible AS feasible, r.error AS error\nFROM sojourn_5_results AS r\nCROSS JOIN sojourn_5_fixed AS fixed ON fixed.model = r.model','\n',char(10)),0,NULL);
INSERT INTO sojourn_view VALUES(5,'_errors',3,replace('SELECT r.point AS point, fixed."model name" AS model,\n    r."x" AS "x",\n    r."mtsf" AS "mtsf",\n    r."availability" AS "availability",\n    r."unavailability" AS "unavailability",\n    r.feasible AS feasible, r.error AS error\nFROM sojourn_5_results AS r\nCROSS JOIN sojourn_5_fixed AS fixed ON fixed.model = r.model\nWHERE r.error IS NOT NULL','\n',char(10)),0,NULL);
INSERT INTO sojourn_view VALUES(5,'_sensitivity',4,'SELECT * FROM sojourn_5_sensitivity',1,NULL);
INSERT INTO sojourn_view VALUES(5,'_spread',2,replace('SELECT fixed."model name" AS model,\n    s.measure AS measure, s.mean AS mean, s.sd AS sd, s.p05 AS p05, s.p50 AS p50, s.p95 AS p95,\n    s.share_feasible AS share_feasible\nFROM sojourn_5_spread AS s\nCROSS JOIN sojourn_5_results AS r ON r.point = s.point AND r.model = s.model\nCROSS JOIN sojourn_5_fixed AS fixed ON fixed.model = s.model','\n',char(10)),0,NULL);
CREATE TABLE sojourn_1_fixed (model INTEGER PRIMARY KEY, "model name" TEXT,
    "x" REAL);
INSERT INTO sojourn_1_fixed VALUES(1,'unit',1.0);
CREATE TABLE sojourn_1_results (
    point INTEGER PRIMARY KEY, model INTEGER DEFAULT 1, feasible INTEGER, error TEXT,
    "mtsf" REAL,
    "availability" REAL,
    "unavailability" REAL);
INSERT INTO sojourn_1_results VALUES(1,1,1,NULL,1.0,0.5,0.5);
CREATE TABLE sojourn_2_fixed (model INTEGER PRIMARY KEY, "model name" TEXT);
INSERT INTO sojourn_2_fixed VALUES(1,'a');
INSERT INTO sojourn_2_fixed VALUES(2,'b');
CREATE TABLE sojourn_2_results (
    point INTEGER, model INTEGER, feasible INTEGER, error TEXT,
    "x" REAL,
    "u" REAL,
    "mtsf" REAL,
    "availability" REAL,
    "unavailability" REAL,
    "gain" REAL,
    PRIMARY KEY (point, model)
) WITHOUT ROWID;
INSERT INTO sojourn_2_results VALUES(1,1,1,NULL,0.5,0.77679849192430761029,1.0,0.33333333333333331482,0.66666666666666662965,1.1101318252576408696);
INSERT INTO sojourn_2_results VALUES(1,2,1,NULL,2.0,0.77679849192430761029,1.0,0.66666666666666662965,0.33333333333333331482,1.4434651585909743509);
INSERT INTO sojourn_2_results VALUES(2,1,1,NULL,0.5,0.36123592924506525703,1.0,0.33333333333333331482,0.66666666666666662965,0.69456926257839857186);
INSERT INTO sojourn_2_results VALUES(2,2,1,NULL,2.0,0.36123592924506525703,1.0,0.66666666666666662965,0.33333333333333331482,1.0279025959117318311);
INSERT INTO sojourn_2_results VALUES(3,1,1,NULL,0.5,0.77679849192430761029,1.0,0.33333333333333331482,0.66666666666666662965,1.1101318252576408696);
INSERT INTO sojourn_2_results VALUES(3,2,1,NULL,1.0,0.77679849192430761029,1.0,0.5,0.5,1.2767984919243076102);
INSERT INTO sojourn_2_results VALUES(4,1,1,NULL,0.5,0.36123592924506525703,1.0,0.33333333333333331482,0.66666666666666662965,0.69456926257839857186);
INSERT INTO sojourn_2_results VALUES(4,2,1,NULL,1.0,0.36123592924506525703,1.0,0.5,0.5,0.86123592924506531254);
CREATE TABLE sojourn_2_best (
    point INTEGER, model INTEGER, feasible INTEGER, error TEXT,
    "x" REAL,
    "u" REAL,
    "mtsf" REAL,
    "availability" REAL,
    "unavailability" REAL,
    "gain" REAL,
    PRIMARY KEY (point, model)
) WITHOUT ROWID;
INSERT INTO sojourn_2_best VALUES(1,2,1,NULL,2.0,0.56901721058468646141,1.0,0.66666666666666662965,0.33333333333333331482,1.235683877251353202);
CREATE TABLE sojourn_2_pareto (
    point INTEGER, model INTEGER, feasible INTEGER, error TEXT,
    "x" REAL,
    "u" REAL,
    "mtsf" REAL,
    "availability" REAL,
    "unavailability" REAL,
    "gain" REAL,
    PRIMARY KEY (point, model)
) WITHOUT ROWID;
INSERT INTO sojourn_2_pareto VALUES(1,2,1,NULL,2.0,0.56901721058468646141,1.0,0.66666666666666662965,0.33333333333333331482,1.235683877251353202);
CREATE TABLE sojourn_2_means (
    point INTEGER, model INTEGER, feasible INTEGER, error TEXT,
    "x" REAL,
    "u" REAL,
    "mtsf" REAL,
    "availability" REAL,
    "unavailability" REAL,
    "gain" REAL,
    PRIMARY KEY (point, model)
) WITHOUT ROWID;
INSERT INTO sojourn_2_means VALUES(1,1,1,NULL,0.5,0.56901721058468646141,1.0,0.33333333333333331482,0.66666666666666662965,0.90235054391801972073);
INSERT INTO sojourn_2_means VALUES(1,2,1,NULL,2.0,0.56901721058468646141,1.0,0.66666666666666662965,0.33333333333333331482,1.235683877251353202);
INSERT INTO sojourn_2_means VALUES(3,1,1,NULL,0.5,0.56901721058468646141,1.0,0.33333333333333331482,0.66666666666666662965,0.90235054391801972073);
INSERT INTO sojourn_2_means VALUES(3,2,1,NULL,1.0,0.56901721058468646141,1.0,0.5,0.5,1.0690172105846864614);
CREATE TABLE sojourn_2_axis_1 (point INTEGER PRIMARY KEY,
    "site" TEXT,
    "x" REAL);
INSERT INTO sojourn_2_axis_1 VALUES(1,'east',2.0);
INSERT INTO sojourn_2_axis_1 VALUES(2,'west',1.0);
CREATE TABLE sojourn_2_spread (
    point INTEGER, model INTEGER, number INTEGER, measure TEXT,
    mean REAL, sd REAL, p05 REAL, p50 REAL, p95 REAL, share_feasible REAL,
    PRIMARY KEY (point, model, number)
) WITHOUT ROWID;
INSERT INTO sojourn_2_spread VALUES(1,1,4,'mtsf',1.0,0.0,1.0,1.0,1.0,1.0);
INSERT INTO sojourn_2_spread VALUES(1,1,5,'availability',0.33333333333333331482,0.0,0.33333333333333331482,0.33333333333333331482,0.33333333333333331482,1.0);
INSERT INTO sojourn_2_spread VALUES(1,1,6,'unavailability',0.66666666666666662965,0.0,0.66666666666666662965,0.66666666666666662965,0.66666666666666662965,1.0);
INSERT INTO sojourn_2_spread VALUES(1,1,7,'gain',0.90235054391801972073,0.29384710607775194057,0.71534739071236064233,0.90235054391801972073,1.0893536971236787991,1.0);
INSERT INTO sojourn_2_spread VALUES(1,2,4,'mtsf',1.0,0.0,1.0,1.0,1.0,1.0);
INSERT INTO sojourn_2_spread VALUES(1,2,5,'availability',0.66666666666666662965,0.0,0.66666666666666662965,0.66666666666666662965,0.66666666666666662965,1.0);
INSERT INTO sojourn_2_spread VALUES(1,2,6,'unavailability',0.33333333333333331482,0.0,0.33333333333333331482,0.33333333333333331482,0.33333333333333331482,1.0);
INSERT INTO sojourn_2_spread VALUES(1,2,7,'gain',1.235683877251353202,0.2938471060777520516,1.0486807240456939016,1.235683877251353202,1.4226870304570122804,1.0);
INSERT INTO sojourn_2_spread VALUES(3,1,4,'mtsf',1.0,0.0,1.0,1.0,1.0,1.0);
INSERT INTO sojourn_2_spread VALUES(3,1,5,'availability',0.33333333333333331482,0.0,0.33333333333333331482,0.33333333333333331482,0.33333333333333331482,1.0);
INSERT INTO sojourn_2_spread VALUES(3,1,6,'unavailability',0.66666666666666662965,0.0,0.66666666666666662965,0.66666666666666662965,0.66666666666666662965,1.0);
INSERT INTO sojourn_2_spread VALUES(3,1,7,'gain',0.90235054391801972073,0.29384710607775194057,0.71534739071236064233,0.90235054391801972073,1.0893536971236787991,1.0);
INSERT INTO sojourn_2_spread VALUES(3,2,4,'mtsf',1.0,0.0,1.0,1.0,1.0,1.0);
INSERT INTO sojourn_2_spread VALUES(3,2,5,'availability',0.5,0.0,0.5,0.5,0.5,1.0);
INSERT INTO sojourn_2_spread VALUES(3,2,6,'unavailability',0.5,0.0,0.5,0.5,0.5,1.0);
INSERT INTO sojourn_2_spread VALUES(3,2,7,'gain',1.0690172105846864614,0.29384710607775194057,0.88201405737902738302,1.0690172105846864614,1.2560203637903455398,1.0);
CREATE TABLE sojourn_3_fixed (model INTEGER PRIMARY KEY, "model name" TEXT);
INSERT INTO sojourn_3_fixed VALUES(1,'unit');
CREATE TABLE sojourn_3_results (
    point INTEGER PRIMARY KEY, model INTEGER DEFAULT 1, feasible INTEGER, error TEXT,
    "x" REAL,
    "y" REAL,
    "mtsf" REAL,
    "availability" REAL,
    "unavailability" REAL);
INSERT INTO sojourn_3_results VALUES(4,1,1,NULL,2.0,2.0,1.0,0.66666666666666662965,0.33333333333333331482);
CREATE TABLE sojourn_3_best (
    point INTEGER PRIMARY KEY, model INTEGER DEFAULT 1, feasible INTEGER, error TEXT,
    "x" REAL,
    "y" REAL,
    "mtsf" REAL,
    "availability" REAL,
    "unavailability" REAL);
INSERT INTO sojourn_3_best VALUES(4,1,1,NULL,2.0,2.0,1.0,0.66666666666666662965,0.33333333333333331482);
CREATE TABLE sojourn_3_failures (
    point INTEGER PRIMARY KEY, model INTEGER DEFAULT 1, feasible INTEGER, error TEXT,
    "x" REAL,
    "y" REAL,
    "mtsf" REAL,
    "availability" REAL,
    "unavailability" REAL);
INSERT INTO sojourn_3_failures VALUES(1,1,0,'x is -1, but must be in the range [0, inf) (k.study:5:9)',-1.0,-1.0,NULL,NULL,NULL);
CREATE TABLE sojourn_4_fixed (model INTEGER PRIMARY KEY, "model name" TEXT);
INSERT INTO sojourn_4_fixed VALUES(1,'timed');
CREATE TABLE sojourn_4_results (
    point INTEGER PRIMARY KEY, model INTEGER DEFAULT 1, feasible INTEGER, error TEXT,
    "x" REAL,
    "n" INTEGER,
    "mtsf" REAL,
    "availability" REAL,
    "unavailability" REAL,
    "cost" REAL,
    "average(b)" REAL);
INSERT INTO sojourn_4_results VALUES(1,1,1,NULL,0.25,1,1.0,0.8000000000000000444,0.2000000000000000111,0.2000000000000000111,0.2000000000000000111);
INSERT INTO sojourn_4_results VALUES(2,1,1,NULL,4.0,1,1.0,0.2000000000000000111,0.8000000000000000444,0.8000000000000000444,0.8000000000000000444);
INSERT INTO sojourn_4_results VALUES(3,1,1,NULL,0.25,2,1.0,0.8000000000000000444,0.2000000000000000111,0.4000000000000000222,0.2000000000000000111);
INSERT INTO sojourn_4_results VALUES(4,1,1,NULL,4.0,2,1.0,0.2000000000000000111,0.8000000000000000444,1.6000000000000000888,0.8000000000000000444);
INSERT INTO sojourn_4_results VALUES(5,1,1,NULL,0.25,1,1.0,0.8000000000000000444,0.2000000000000000111,0.2000000000000000111,0.2000000000000000111);
INSERT INTO sojourn_4_results VALUES(6,1,1,NULL,4.0,1,1.0,0.2000000000000000111,0.8000000000000000444,0.8000000000000000444,0.8000000000000000444);
INSERT INTO sojourn_4_results VALUES(7,1,1,NULL,0.25,2,1.0,0.8000000000000000444,0.2000000000000000111,0.4000000000000000222,0.2000000000000000111);
INSERT INTO sojourn_4_results VALUES(8,1,1,NULL,4.0,2,1.0,0.2000000000000000111,0.8000000000000000444,1.6000000000000000888,0.8000000000000000444);
CREATE TABLE sojourn_4_best (
    point INTEGER PRIMARY KEY, model INTEGER DEFAULT 1, feasible INTEGER, error TEXT,
    "x" REAL,
    "n" INTEGER,
    "mtsf" REAL,
    "availability" REAL,
    "unavailability" REAL,
    "cost" REAL,
    "average(b)" REAL);
INSERT INTO sojourn_4_best VALUES(1,1,1,NULL,0.25,1,1.0,0.8000000000000000444,0.2000000000000000111,0.2000000000000000111,0.2000000000000000111);
INSERT INTO sojourn_4_best VALUES(3,1,1,NULL,0.25,2,1.0,0.8000000000000000444,0.2000000000000000111,0.4000000000000000222,0.2000000000000000111);
CREATE TABLE sojourn_4_pareto (
    point INTEGER PRIMARY KEY, model INTEGER DEFAULT 1, feasible INTEGER, error TEXT,
    "x" REAL,
    "n" INTEGER,
    "mtsf" REAL,
    "availability" REAL,
    "unavailability" REAL,
    "cost" REAL,
    "average(b)" REAL);
INSERT INTO sojourn_4_pareto VALUES(1,1,1,NULL,0.25,1,1.0,0.8000000000000000444,0.2000000000000000111,0.2000000000000000111,0.2000000000000000111);
INSERT INTO sojourn_4_pareto VALUES(3,1,1,NULL,0.25,2,1.0,0.8000000000000000444,0.2000000000000000111,0.4000000000000000222,0.2000000000000000111);
INSERT INTO sojourn_4_pareto VALUES(5,1,1,NULL,0.25,1,1.0,0.8000000000000000444,0.2000000000000000111,0.2000000000000000111,0.2000000000000000111);
INSERT INTO sojourn_4_pareto VALUES(7,1,1,NULL,0.25,2,1.0,0.8000000000000000444,0.2000000000000000111,0.4000000000000000222,0.2000000000000000111);
CREATE TABLE sojourn_4_axis_1 (point INTEGER PRIMARY KEY,
    "repair" TEXT);
INSERT INTO sojourn_4_axis_1 VALUES(1,'exponential(mean = x)');
INSERT INTO sojourn_4_axis_1 VALUES(2,'deterministic(value = x)');
CREATE TABLE sojourn_4_optimum ("point" INTEGER,
    "model" TEXT,
    "x" REAL,
    "n" INTEGER,
    "repair" TEXT,
    "mtsf" REAL,
    "availability" REAL,
    "unavailability" REAL,
    "cost" REAL,
    "average(b)" REAL,
    "feasible" INTEGER,
    "error" TEXT);
INSERT INTO sojourn_4_optimum VALUES(1,'timed',0.25,1,'exponential(mean = x)',1.0,0.8000000000000000444,0.2000000000000000111,0.2000000000000000111,0.2000000000000000111,1,NULL);
INSERT INTO sojourn_4_optimum VALUES(3,'timed',0.25,2,'exponential(mean = x)',1.0,0.8000000000000000444,0.2000000000000000111,0.4000000000000000222,0.2000000000000000111,1,NULL);
CREATE TABLE sojourn_4_breakeven ("model" TEXT,
    "rival" TEXT,
    "x" REAL,
    "n" INTEGER,
    "repair" TEXT,
    "measure" TEXT,
    "measure_value" REAL,
    "kind" TEXT,
    "side_before" TEXT,
    "side_after" TEXT,
    "feasible" INTEGER);
INSERT INTO sojourn_4_breakeven VALUES('timed',NULL,1.5,1,'exponential(mean = x)','availability',0.4000000000000000222,'crossing','above','below',1);
INSERT INTO sojourn_4_breakeven VALUES('timed',NULL,1.5,2,'exponential(mean = x)','availability',0.4000000000000000222,'crossing','above','below',1);
INSERT INTO sojourn_4_breakeven VALUES('timed',NULL,1.5,1,'deterministic(value = x)','availability',0.4000000000000000222,'crossing','above','below',1);
INSERT INTO sojourn_4_breakeven VALUES('timed',NULL,1.5,2,'deterministic(value = x)','availability',0.4000000000000000222,'crossing','above','below',1);
CREATE TABLE sojourn_4_breakeven_sides ("model" TEXT,
    "rival" TEXT,
    "n" INTEGER,
    "repair" TEXT,
    "parameter" TEXT,
    "from_value" REAL,
    "to_value" REAL,
    "side" TEXT,
    "ended_by" TEXT);
INSERT INTO sojourn_4_breakeven_sides VALUES('timed',NULL,1,'exponential(mean = x)','x',0.25,1.5,'above','crossing');
INSERT INTO sojourn_4_breakeven_sides VALUES('timed',NULL,1,'exponential(mean = x)','x',1.5,4.0,'below','range');
INSERT INTO sojourn_4_breakeven_sides VALUES('timed',NULL,2,'exponential(mean = x)','x',0.25,1.5,'above','crossing');
INSERT INTO sojourn_4_breakeven_sides VALUES('timed',NULL,2,'exponential(mean = x)','x',1.5,4.0,'below','range');
INSERT INTO sojourn_4_breakeven_sides VALUES('timed',NULL,1,'deterministic(value = x)','x',0.25,1.5,'above','crossing');
INSERT INTO sojourn_4_breakeven_sides VALUES('timed',NULL,1,'deterministic(value = x)','x',1.5,4.0,'below','range');
INSERT INTO sojourn_4_breakeven_sides VALUES('timed',NULL,2,'deterministic(value = x)','x',0.25,1.5,'above','crossing');
INSERT INTO sojourn_4_breakeven_sides VALUES('timed',NULL,2,'deterministic(value = x)','x',1.5,4.0,'below','range');
CREATE TABLE sojourn_5_fixed (model INTEGER PRIMARY KEY, "model name" TEXT);
INSERT INTO sojourn_5_fixed VALUES(1,'unit');
CREATE TABLE sojourn_5_results (
    point INTEGER PRIMARY KEY, model INTEGER DEFAULT 1, feasible INTEGER, error TEXT,
    "x" REAL,
    "mtsf" REAL,
    "availability" REAL,
    "unavailability" REAL);
CREATE TABLE sojourn_5_spread (
    point INTEGER, model INTEGER, number INTEGER, measure TEXT,
    mean REAL, sd REAL, p05 REAL, p50 REAL, p95 REAL, share_feasible REAL,
    PRIMARY KEY (point, model, number)
) WITHOUT ROWID;
CREATE TABLE sojourn_5_sensitivity ("model" TEXT,
    "measure" TEXT,
    "parameter" TEXT,
    "first_order" REAL,
    "total_order" REAL,
    "first_order_low" REAL,
    "first_order_high" REAL,
    "total_order_low" REAL,
    "total_order_high" REAL,
    "note" TEXT);
INSERT INTO sojourn_5_sensitivity VALUES('unit','mtsf','x',NULL,NULL,NULL,NULL,NULL,NULL,'does not vary');
INSERT INTO sojourn_5_sensitivity VALUES('unit','availability','x',1.0,1.0,1.0,1.0,1.0,1.0,NULL);
INSERT INTO sojourn_5_sensitivity VALUES('unit','unavailability','x',1.0,1.0,1.0,1.0,1.0,1.0,NULL);
CREATE VIEW "pair@1" AS /* pair@1 belongs to the study pair */
SELECT r.point AS point, fixed."model name" AS model,
    fixed."x" AS "x",
    r."mtsf" AS "mtsf",
    r."availability" AS "availability",
    r."unavailability" AS "unavailability",
    r.feasible AS feasible, r.error AS error
FROM sojourn_1_results AS r
CROSS JOIN sojourn_1_fixed AS fixed ON fixed.model = r.model;
CREATE VIEW "pair_errors@1" AS /* pair_errors@1 belongs to the study pair */
SELECT r.point AS point, fixed."model name" AS model,
    fixed."x" AS "x",
    r."mtsf" AS "mtsf",
    r."availability" AS "availability",
    r."unavailability" AS "unavailability",
    r.feasible AS feasible, r.error AS error
FROM sojourn_1_results AS r
CROSS JOIN sojourn_1_fixed AS fixed ON fixed.model = r.model
WHERE r.error IS NOT NULL;
CREATE VIEW "pair" AS /* pair belongs to the study pair */
SELECT r.point AS point, fixed."model name" AS model,
    (SELECT x."site" FROM sojourn_2_axis_1 AS x WHERE x.point = (r.point - 1)/2 % 2 + 1) AS "site",
    r."x" AS "x",
    r."u" AS "u",
    r."mtsf" AS "mtsf",
    r."availability" AS "availability",
    r."unavailability" AS "unavailability",
    r."gain" AS "gain",
    r.feasible AS feasible, r.error AS error
FROM sojourn_2_results AS r
CROSS JOIN sojourn_2_fixed AS fixed ON fixed.model = r.model;
CREATE VIEW "pair_best" AS /* pair_best belongs to the study pair */
SELECT r.point AS point, fixed."model name" AS model,
    (SELECT x."site" FROM sojourn_2_axis_1 AS x WHERE x.point = (r.point - 1)/2 % 2 + 1) AS "site",
    r."x" AS "x",
    r."u" AS "u",
    r."mtsf" AS "mtsf",
    r."availability" AS "availability",
    r."unavailability" AS "unavailability",
    r."gain" AS "gain",
    r.feasible AS feasible, r.error AS error
FROM sojourn_2_best AS r
CROSS JOIN sojourn_2_fixed AS fixed ON fixed.model = r.model;
CREATE VIEW "pair_pareto" AS /* pair_pareto belongs to the study pair */
SELECT r.point AS point, fixed."model name" AS model,
    (SELECT x."site" FROM sojourn_2_axis_1 AS x WHERE x.point = (r.point - 1)/2 % 2 + 1) AS "site",
    r."x" AS "x",
    r."u" AS "u",
    r."mtsf" AS "mtsf",
    r."availability" AS "availability",
    r."unavailability" AS "unavailability",
    r."gain" AS "gain",
    r.feasible AS feasible, r.error AS error
FROM sojourn_2_pareto AS r
CROSS JOIN sojourn_2_fixed AS fixed ON fixed.model = r.model;
CREATE VIEW "pair_compare" AS /* pair_compare belongs to the study pair */
SELECT r.point AS point,
    (SELECT x."site" FROM sojourn_2_axis_1 AS x WHERE x.point = (r.point - 1)/2 % 2 + 1) AS "site",
    (SELECT x."x" FROM sojourn_2_results AS x WHERE x.point = r.point AND x.model = 2) AS "x",
    r."u" AS "u",
    (SELECT "model name" FROM sojourn_2_fixed WHERE model = a.model) AS winner,
    (SELECT "model name" FROM sojourn_2_fixed WHERE model = b.model) AS runner_up,
    CASE WHEN a."gain" = b."gain" THEN 0.0
         ELSE abs(a."gain" - b."gain") END AS margin
FROM sojourn_2_results AS r
LEFT JOIN sojourn_2_results AS a ON a.point = r.point AND a.model = (
    SELECT c.model FROM sojourn_2_results AS c WHERE c.point = r.point AND c.feasible
    ORDER BY c."gain" DESC, c.model LIMIT 1)
LEFT JOIN sojourn_2_results AS b ON b.point = r.point AND b.model = (
    SELECT c.model FROM sojourn_2_results AS c WHERE c.point = r.point AND c.feasible
    ORDER BY c."gain" DESC, c.model LIMIT 1 OFFSET 1)
WHERE r.model = 1;
CREATE VIEW "pair_effects" AS /* pair_effects belongs to the study pair */
SELECT NULL AS model, NULL AS parameter, NULL AS value, NULL AS mean, NULL AS least,
    NULL AS greatest
WHERE 0;
CREATE VIEW "pair_spread" AS /* pair_spread belongs to the study pair */
SELECT fixed."model name" AS model,
    (SELECT x."site" FROM sojourn_2_axis_1 AS x WHERE x.point = (r.point - 1)/2 % 2 + 1) AS "site",
    r."x" AS "x",
    s.measure AS measure, s.mean AS mean, s.sd AS sd, s.p05 AS p05, s.p50 AS p50, s.p95 AS p95,
    s.share_feasible AS share_feasible
FROM sojourn_2_spread AS s
CROSS JOIN sojourn_2_results AS r ON r.point = s.point AND r.model = s.model
CROSS JOIN sojourn_2_fixed AS fixed ON fixed.model = s.model;
CREATE VIEW "pair_means" AS /* pair_means belongs to the study pair */
SELECT r.point AS point, fixed."model name" AS model,
    (SELECT x."site" FROM sojourn_2_axis_1 AS x WHERE x.point = (r.point - 1)/2 % 2 + 1) AS "site",
    r."x" AS "x",
    r."u" AS "u",
    r."mtsf" AS "mtsf",
    r."availability" AS "availability",
    r."unavailability" AS "unavailability",
    r."gain" AS "gain",
    r.feasible AS feasible, r.error AS error
FROM sojourn_2_means AS r
CROSS JOIN sojourn_2_fixed AS fixed ON fixed.model = r.model;
CREATE VIEW "pair_errors" AS /* pair_errors belongs to the study pair */
SELECT r.point AS point, fixed."model name" AS model,
    (SELECT x."site" FROM sojourn_2_axis_1 AS x WHERE x.point = (r.point - 1)/2 % 2 + 1) AS "site",
    r."x" AS "x",
    r."u" AS "u",
    r."mtsf" AS "mtsf",
    r."availability" AS "availability",
    r."unavailability" AS "unavailability",
    r."gain" AS "gain",
    r.feasible AS feasible, r.error AS error
FROM sojourn_2_results AS r
CROSS JOIN sojourn_2_fixed AS fixed ON fixed.model = r.model
WHERE r.error IS NOT NULL;
CREATE VIEW "kept" AS /* kept belongs to the study kept */
SELECT r.point AS point, fixed."model name" AS model,
    r."x" AS "x",
    r."y" AS "y",
    r."mtsf" AS "mtsf",
    r."availability" AS "availability",
    r."unavailability" AS "unavailability",
    r.feasible AS feasible, r.error AS error
FROM sojourn_3_results AS r
CROSS JOIN sojourn_3_fixed AS fixed ON fixed.model = r.model;
CREATE VIEW "kept_best" AS /* kept_best belongs to the study kept */
SELECT r.point AS point, fixed."model name" AS model,
    r."x" AS "x",
    r."y" AS "y",
    r."mtsf" AS "mtsf",
    r."availability" AS "availability",
    r."unavailability" AS "unavailability",
    r.feasible AS feasible, r.error AS error
FROM sojourn_3_best AS r
CROSS JOIN sojourn_3_fixed AS fixed ON fixed.model = r.model;
CREATE VIEW "kept_errors" AS /* kept_errors belongs to the study kept */
SELECT r.point AS point, fixed."model name" AS model,
    r."x" AS "x",
    r."y" AS "y",
    r."mtsf" AS "mtsf",
    r."availability" AS "availability",
    r."unavailability" AS "unavailability",
    r.feasible AS feasible, r.error AS error
FROM sojourn_3_failures AS r
CROSS JOIN sojourn_3_fixed AS fixed ON fixed.model = r.model
WHERE r.error IS NOT NULL;
CREATE VIEW "asked" AS /* asked belongs to the study asked */
SELECT r.point AS point, fixed."model name" AS model,
    r."x" AS "x",
    r."n" AS "n",
    (SELECT x."repair" FROM sojourn_4_axis_1 AS x WHERE x.point = (r.point - 1)/4 % 2 + 1) AS "repair",
    r."mtsf" AS "mtsf",
    r."availability" AS "availability",
    r."unavailability" AS "unavailability",
    r."cost" AS "cost",
    r."average(b)" AS "average(b)",
    r.feasible AS feasible, r.error AS error
FROM sojourn_4_results AS r
CROSS JOIN sojourn_4_fixed AS fixed ON fixed.model = r.model;
CREATE VIEW "asked_best" AS /* asked_best belongs to the study asked */
SELECT r.point AS point, fixed."model name" AS model,
    r."x" AS "x",
    r."n" AS "n",
    (SELECT x."repair" FROM sojourn_4_axis_1 AS x WHERE x.point = (r.point - 1)/4 % 2 + 1) AS "repair",
    r."mtsf" AS "mtsf",
    r."availability" AS "availability",
    r."unavailability" AS "unavailability",
    r."cost" AS "cost",
    r."average(b)" AS "average(b)",
    r.feasible AS feasible, r.error AS error
FROM sojourn_4_best AS r
CROSS JOIN sojourn_4_fixed AS fixed ON fixed.model = r.model;
CREATE VIEW "asked_pareto" AS /* asked_pareto belongs to the study asked */
SELECT r.point AS point, fixed."model name" AS model,
    r."x" AS "x",
    r."n" AS "n",
    (SELECT x."repair" FROM sojourn_4_axis_1 AS x WHERE x.point = (r.point - 1)/4 % 2 + 1) AS "repair",
    r."mtsf" AS "mtsf",
    r."availability" AS "availability",
    r."unavailability" AS "unavailability",
    r."cost" AS "cost",
    r."average(b)" AS "average(b)",
    r.feasible AS feasible, r.error AS error
FROM sojourn_4_pareto AS r
CROSS JOIN sojourn_4_fixed AS fixed ON fixed.model = r.model;
CREATE VIEW "asked_effects" AS /* asked_effects belongs to the study asked */
SELECT * FROM (
    SELECT fixed."model name" AS model, 'repair' AS parameter, +e.value AS value,
        avg(e.objective) AS mean, min(e.objective) AS least, max(e.objective) AS greatest
    FROM (SELECT r.model AS number, (SELECT x."repair" FROM sojourn_4_axis_1 AS x WHERE x.point = (r.point - 1)/4 % 2 + 1) AS value,
              CASE WHEN r.error IS NULL THEN r."cost" END AS objective
          FROM sojourn_4_results AS r) AS e
    CROSS JOIN sojourn_4_fixed AS fixed ON fixed.model = e.number
    GROUP BY e.number, e.value ORDER BY e.number, e.value)
UNION ALL
SELECT * FROM (
    SELECT fixed."model name" AS model, 'n' AS parameter, +e.value AS value,
        avg(e.objective) AS mean, min(e.objective) AS least, max(e.objective) AS greatest
    FROM (SELECT r.model AS number, r."n" AS value,
              CASE WHEN r.error IS NULL THEN r."cost" END AS objective
          FROM sojourn_4_results AS r) AS e
    CROSS JOIN sojourn_4_fixed AS fixed ON fixed.model = e.number
    GROUP BY e.number, e.value ORDER BY e.number, e.value)
UNION ALL
SELECT * FROM (
    SELECT fixed."model name" AS model, 'x' AS parameter, +e.value AS value,
        avg(e.objective) AS mean, min(e.objective) AS least, max(e.objective) AS greatest
    FROM (SELECT r.model AS number, r."x" AS value,
              CASE WHEN r.error IS NULL THEN r."cost" END AS objective
          FROM sojourn_4_results AS r) AS e
    CROSS JOIN sojourn_4_fixed AS fixed ON fixed.model = e.number
    GROUP BY e.number, e.value ORDER BY e.number, e.value);
CREATE VIEW "asked_errors" AS /* asked_errors belongs to the study asked */
SELECT r.point AS point, fixed."model name" AS model,
    r."x" AS "x",
    r."n" AS "n",
    (SELECT x."repair" FROM sojourn_4_axis_1 AS x WHERE x.point = (r.point - 1)/4 % 2 + 1) AS "repair",
    r."mtsf" AS "mtsf",
    r."availability" AS "availability",
    r."unavailability" AS "unavailability",
    r."cost" AS "cost",
    r."average(b)" AS "average(b)",
    r.feasible AS feasible, r.error AS error
FROM sojourn_4_results AS r
CROSS JOIN sojourn_4_fixed AS fixed ON fixed.model = r.model
WHERE r.error IS NOT NULL;
CREATE VIEW "asked_optimum" AS /* asked_optimum belongs to the study asked */
SELECT * FROM sojourn_4_optimum;
CREATE VIEW "asked_breakeven" AS /* asked_breakeven belongs to the study asked */
SELECT * FROM sojourn_4_breakeven;
CREATE VIEW "asked_breakeven_sides" AS /* asked_breakeven_sides belongs to the study asked */
SELECT * FROM sojourn_4_breakeven_sides;
CREATE VIEW "drawn" AS /* drawn belongs to the study drawn */
SELECT r.point AS point, fixed."model name" AS model,
    r."x" AS "x",
    r."mtsf" AS "mtsf",
    r."availability" AS "availability",
    r."unavailability" AS "unavailability",
    r.feasible AS feasible, r.error AS error
FROM sojourn_5_results AS r
CROSS JOIN sojourn_5_fixed AS fixed ON fixed.model = r.model;
CREATE VIEW "drawn_spread" AS /* drawn_spread belongs to the study drawn */
SELECT fixed."model name" AS model,
    s.measure AS measure, s.mean AS mean, s.sd AS sd, s.p05 AS p05, s.p50 AS p50, s.p95 AS p95,
    s.share_feasible AS share_feasible
FROM sojourn_5_spread AS s
CROSS JOIN sojourn_5_results AS r ON r.point = s.point AND r.model = s.model
CROSS JOIN sojourn_5_fixed AS fixed ON fixed.model = s.model;
CREATE VIEW "drawn_errors" AS /* drawn_errors belongs to the study drawn */
SELECT r.point AS point, fixed."model name" AS model,
    r."x" AS "x",
    r."mtsf" AS "mtsf",
    r."availability" AS "availability",
    r."unavailability" AS "unavailability",
    r.feasible AS feasible, r.error AS error
FROM sojourn_5_results AS r
CROSS JOIN sojourn_5_fixed AS fixed ON fixed.model = r.model
WHERE r.error IS NOT NULL;
CREATE VIEW "drawn_sensitivity" AS /* drawn_sensitivity belongs to the study drawn */
SELECT * FROM sojourn_5_sensitivity;
COMMIT;
