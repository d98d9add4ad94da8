#include "gis/session.h"

#define MAX_GDAL_WARNINGS 10

/* The DXF driver says this of every 3D face, and then closes the ring itself. */
static bool is_noise(const char *message) {
    return STARTS_WITH(message, "Non closed ring");
}

static void CPL_STDCALL hear_gdal(CPLErr severity, CPLErrorNum number, const char *message) {
    tin_session *session = CPLGetErrorHandlerUserData();
    if (severity == CE_Debug || severity == CE_Fatal)
        CPLDefaultErrorHandler(severity, number, message);
    else if (severity == CE_Failure && !tin_gdal_failed(session))
        CPLStrlcpy(session->gdal_error, *message ? message : "?", sizeof session->gdal_error);
    else if (severity == CE_Warning && !is_noise(message) &&
             session->gdal_warnings++ < MAX_GDAL_WARNINGS)
        tin_warn(session, "GDAL: %s", message);
}

void tin_session_begin(tin_session *session) {
    CPLPushErrorHandlerEx(hear_gdal, session);
    session->host_config = CPLGetThreadLocalConfigOptions();
    /* Else GDAL leaves a note of the size beside a gzipped file. */
    CPLSetThreadLocalConfigOption("CPL_VSIL_GZIP_WRITE_PROPERTIES", "NO");
    if (GDALGetDriverCount() == 0)
        GDALAllRegister();
}

void tin_session_end(tin_session *session) {
    CPLPopErrorHandler();
    CPLSetThreadLocalConfigOptions((const char *const *)session->host_config);
    CSLDestroy(session->host_config);
    session->host_config = NULL;
    CSLDestroy(session->warnings);
    session->warnings = NULL;
    tin_release(session->context, session->read.file, session->claimed.file);
    session->read = session->claimed = (tin_file_list){0};
}

void tin_say(tin_session *session, tin_level level, const char *format, ...) {
    char message[TIN_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (level == TIN_WARNING) {
        if (CSLFindStringCaseSensitive(session->warnings, message) >= 0)
            return;
        session->warnings = CSLAddString(session->warnings, message);
    }
    if (session->listener && !(level == TIN_NOTE && session->is_muted))
        session->listener(session->user, level, message);
}

void tin_gdal_forget(tin_session *session) {
    session->gdal_error[0] = '\0';
    CPLErrorReset();
}

bool tin_gdal_failed(const tin_session *session) {
    return session->gdal_error[0] != '\0';
}

const char *tin_gdal_cause(const tin_session *session) {
    return tin_gdal_failed(session) ? session->gdal_error : "GDAL gives no reason";
}

int tin_gdal_progress(double fraction, const char *message, void *context) {
    (void)message;
    return tin_report_progress(context, TIN_STAGE_WRITE, fraction) == TIN_OK;
}

tin_status tin_blame(tin_session *session, const char *path, tin_status status) {
    if (status != TIN_OK && status != TIN_ERROR_CANCELLED)
        tin_set_message(session->context, "%s: %s", path, tin_context_message(session->context));
    return status;
}

char *tin_to_utf8(const char *text) {
    CPLPushErrorHandler(CPLQuietErrorHandler);
    char *copy = CPLIsUTF8(text, -1) ? CPLStrdup(text) : CPLRecode(text, "CP1252", CPL_ENC_UTF8);
    CPLPopErrorHandler();
    return copy;
}

char *tin_find_any_case(const char *text, const char *part) {
    for (const size_t length = strlen(part); !EQUALN(text, part, length); text++)
        if (!*text)
            return NULL;
    return (char *)text;
}

tin_status tin_check_read(tin_session *session) {
    if (!tin_gdal_failed(session))
        return TIN_OK;
    return tin_bad_input(session->context, "it is damaged or cut short: %s", session->gdal_error);
}

void tin_list(tin_listing *listing, const char *item) {
    if (listing->text[0])
        CPLStrlcat(listing->text, ", ", sizeof listing->text);
    CPLStrlcat(listing->text, item, sizeof listing->text);
}

tin_digits tin_exact_digits(double value) {
    tin_digits digits;
    const int whole = value == 0 || !isfinite(value) ? 1 : (int)floor(log10(fabs(value))) + 1;
    /* 17 digits always do; one more makes up for log10 rounding upward. */
    for (int significant = 15; significant <= 18; significant++) {
        char format[16];
        (void)snprintf(format, sizeof format, "%%.%df", MAX(significant - whole, 0));
        CPLsnprintf(digits.text, sizeof digits.text, format, value);
        if (CPLAtof(digits.text) == value)
            break;
    }
    if (strchr(digits.text, '.')) {
        char *end = digits.text + strlen(digits.text);
        while (end[-1] == '0')
            end--;
        *(end[-1] == '.' ? end - 1 : end) = '\0';
    }
    return digits;
}
