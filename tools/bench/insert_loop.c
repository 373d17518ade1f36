// usage: insert_loop FILE ROWS
// The baseline for the store: rows of an integer key and ten doubles, with nothing else to do.
#include <sqlite3.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { COLUMNS = 10, ROWS_A_STATEMENT = 50 };

static sqlite3_stmt *prepare_insert(sqlite3 *db) {
    sqlite3_str *text = sqlite3_str_new(db);
    sqlite3_str_appendall(text, "INSERT INTO results VALUES ");
    for (int row = 0; row < ROWS_A_STATEMENT; row++)
        sqlite3_str_appendf(text, "%s(?,?,?,?,?,?,?,?,?,?,?)", row ? "," : "");
    char *sql = sqlite3_str_finish(text);
    sqlite3_stmt *insert = NULL;
    bool ok = sql && sqlite3_prepare_v2(db, sql, -1, &insert, NULL) == SQLITE_OK;
    sqlite3_free(sql);
    return ok ? insert : NULL;
}

static bool insert_rows(sqlite3_stmt *insert, long count) {
    int status = SQLITE_OK;
    for (long key = 0; status == SQLITE_OK && key < count;) {
        for (int place = 1; place <= ROWS_A_STATEMENT * (COLUMNS + 1);) {
            status |= sqlite3_bind_int64(insert, place++, ++key);
            for (int column = 0; column < COLUMNS; column++)
                status |= sqlite3_bind_double(insert, place++, (double)key * 0.37 + column + 0.001);
        }
        status |= sqlite3_step(insert) == SQLITE_DONE ? sqlite3_reset(insert) : SQLITE_ERROR;
    }
    return status == SQLITE_OK;
}

int main(int argc, char **argv) {
    if (argc != 3)
        return 2;
    sqlite3 *db;
    bool ok = sqlite3_open(argv[1], &db) == SQLITE_OK &&
              sqlite3_exec(db,
                           "PRAGMA page_size = 65536; PRAGMA journal_mode = WAL;"
                           "PRAGMA synchronous = NORMAL;"
                           "CREATE TABLE results(key INTEGER PRIMARY KEY, a REAL, b REAL, c REAL,"
                           " d REAL, e REAL, f REAL, g REAL, h REAL, i REAL, j REAL); BEGIN",
                           NULL, NULL, NULL) == SQLITE_OK;
    sqlite3_stmt *insert = ok ? prepare_insert(db) : NULL;
    ok = insert && insert_rows(insert, strtol(argv[2], NULL, 10)) &&
         sqlite3_exec(db, "COMMIT", NULL, NULL, NULL) == SQLITE_OK;
    if (!ok)
        fprintf(stderr, "insert_loop: %s\n", sqlite3_errmsg(db));
    sqlite3_finalize(insert);
    return sqlite3_close(db) == SQLITE_OK && ok ? 0 : 1;
}
