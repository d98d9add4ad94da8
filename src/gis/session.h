/* What all GIS code shares during one run: the core's context, a listener, and GDAL's errors. */
#pragma once

#include "base/context.h"
#include "gis/versions.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <cpl_vsi.h>
#include <gdal.h>
#include <ogr_api.h>
#include <ogr_srs_api.h>

typedef enum tin_level {
    TIN_NOTE,
    TIN_WARNING,
    TIN_FAILURE /* of one input in a batch that goes on */
} tin_level;

typedef void tin_listener(void *user, tin_level level, const char *message);

typedef struct tin_file_list {
    struct tin_listed_file *file;
    size_t count;
    size_t room;
} tin_file_list;

typedef struct tin_session {
    tin_context *context;
    tin_listener *listener;
    void *user;
    char **warnings;    /* kept for the report */
    char **host_config; /* GDAL's options of this thread, to be put back */
    tin_file_list read; /* these two are manifest.c's */
    tin_file_list claimed;
    unsigned gdal_warnings;
    bool is_muted; /* notes and progress would only repeat, or interrupt a stage */

    char gdal_error[512]; /* the first since tin_gdal_forget; later ones are its echoes */
} tin_session;

/* Between these two, what GDAL says on this thread goes to the session. */
void tin_session_begin(tin_session *session);
void tin_session_end(tin_session *session);

/* A warning that was already given is not repeated. */
void tin_say(tin_session *session, tin_level level, const char *format, ...) TIN_PRINTF(3, 4);

#define tin_note(session, ...) tin_say((session), TIN_NOTE, __VA_ARGS__)
#define tin_warn(session, ...) tin_say((session), TIN_WARNING, __VA_ARGS__)

/* Many GDAL calls have no result but an error that they raise, so callers look for one. */
void tin_gdal_forget(tin_session *session);
bool tin_gdal_failed(const tin_session *session);
const char *tin_gdal_cause(const tin_session *session);

/* Fails, as for a damaged input, if GDAL has. */
tin_status tin_check_read(tin_session *session);

/* A GDALProgressFunc for the stage "write", whose data is a tin_context. */
int tin_gdal_progress(double fraction, const char *message, void *context);

/* Puts "`path`: " before the message of a failure. */
tin_status tin_blame(tin_session *session, const char *path, tin_status status);

/* A copy for CPLFree. What is not UTF-8 is taken as Windows-1252. */
char *tin_to_utf8(const char *text);

/* As strstr, but blind to the case of ASCII letters. */
char *tin_find_any_case(const char *text, const char *part);

/* A comma-separated list for a message; what does not fit is left off. */
typedef struct tin_listing {
    char text[600];
} tin_listing;

void tin_list(tin_listing *listing, const char *item);

/* The shortest text that reads back as `value`, with no exponent and in any locale. */
typedef struct tin_digits {
    char text[400];
} tin_digits;

tin_digits tin_exact_digits(double value);
