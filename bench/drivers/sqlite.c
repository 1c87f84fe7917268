// Runs a file of SQL on a new database in the current folder, and prints every row. Any error ends the run.
#include "driver.h"
#include <sqlite3.h>

// Reals are printed to the last bit, and blobs as they are.
static void print_row(sqlite3_stmt *statement) {
  for (int column = 0; column < sqlite3_column_count(statement); column++) {
    int type = sqlite3_column_type(statement, column);
    if (type == SQLITE_FLOAT) printf("%a=", sqlite3_column_double(statement, column));
    const void *bytes = sqlite3_column_blob(statement, column);
    if (bytes) fwrite(bytes, 1, sqlite3_column_bytes(statement, column), stdout);
    fputs(type == SQLITE_NULL ? "NULL|" : "|", stdout);
  }
  putchar('\n');
}

int main(int argc, char **argv) {
  read_input(argc, argv);
  sqlite3 *database;
  require(sqlite3_open("workload.db", &database) == SQLITE_OK, "opening the database");
  for (const char *sql = (const char *)input; *sql;) {
    sqlite3_stmt *statement;
    int status = sqlite3_prepare_v2(database, sql, -1, &statement, &sql);
    require(status == SQLITE_OK, sqlite3_errmsg(database));
    if (!statement) continue;
    while ((status = sqlite3_step(statement)) == SQLITE_ROW) print_row(statement);
    if (status != SQLITE_DONE) fprintf(stderr, "%s\n", sqlite3_sql(statement));
    require(status == SQLITE_DONE, sqlite3_errmsg(database));
    sqlite3_finalize(statement);
    report_step();
  }
  require(sqlite3_close(database) == SQLITE_OK, "closing the database");
}
