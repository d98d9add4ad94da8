/* A connection to SQLite that remembers its first failure, and then does nothing more. */
#pragma once

#include "gis/session.h"

#include <sqlite3.h>

typedef struct tin_database {
    tin_context *context;
    sqlite3 *handle;
    tin_status status;
} tin_database;

/* Takes what a call of SQLite returned. False once anything has failed. */
bool tin_database_check(tin_database *database, int code);

/* The format is that of sqlite3_mprintf, where %w fits a name in double quotes. NULL on failure. */
sqlite3_stmt *tin_database_prepare(tin_database *database, const char *format, ...);

/* Runs a statement once with the values that it has been given, and leaves it ready for more. */
bool tin_database_step(tin_database *database, sqlite3_stmt *statement);

/* The same, and then frees it. */
bool tin_database_finish(tin_database *database, sqlite3_stmt *statement);

/* The same for a query. It gives the first number of the answer, or 0. */
int64_t tin_database_number(tin_database *database, sqlite3_stmt *statement);
