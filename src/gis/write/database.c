#include "gis/write/database.h"

#include "base/platform/files.h"

bool tin_database_check(tin_database *database, int code) {
    if (database->status == TIN_OK && code != SQLITE_OK && code != SQLITE_ROW &&
        code != SQLITE_DONE)
        database->status = tin_bad_output(database->context, "writing as GPKG failed: %s",
                                          tin_is_out_of_room() ? strerror(errno)
                                                               : sqlite3_errmsg(database->handle));
    return database->status == TIN_OK;
}

sqlite3_stmt *tin_database_prepare(tin_database *database, const char *format, ...) {
    if (database->status != TIN_OK)
        return NULL;
    va_list arguments;
    va_start(arguments, format);
    char *text = sqlite3_vmprintf(format, arguments);
    va_end(arguments);
    sqlite3_stmt *statement = NULL;
    tin_database_check(database,
                       text ? sqlite3_prepare_v2(database->handle, text, -1, &statement, NULL)
                            : SQLITE_NOMEM);
    sqlite3_free(text);
    return statement;
}

bool tin_database_step(tin_database *database, sqlite3_stmt *statement) {
    return database->status == TIN_OK && tin_database_check(database, sqlite3_step(statement)) &&
           tin_database_check(database, sqlite3_reset(statement));
}

bool tin_database_finish(tin_database *database, sqlite3_stmt *statement) {
    tin_database_step(database, statement);
    sqlite3_finalize(statement);
    return database->status == TIN_OK;
}

int64_t tin_database_number(tin_database *database, sqlite3_stmt *statement) {
    const int code = statement ? sqlite3_step(statement) : SQLITE_DONE;
    const int64_t number = code == SQLITE_ROW ? sqlite3_column_int64(statement, 0) : 0;
    tin_database_check(database, code);
    sqlite3_finalize(statement);
    return number;
}
