/* Files are written into a hidden folder beside their place, and renamed there when all are whole.
 */
#ifndef TIN_GIS_WRITE_STAGING_H
#define TIN_GIS_WRITE_STAGING_H

#include "gis/files.h"

typedef enum tin_delivery {
    TIN_DELIVER_FILES,
    TIN_DELIVER_GZIP,
    TIN_DELIVER_ZIP,
    TIN_DELIVER_STDOUT,
    TIN_DELIVER_VIRTUAL /* any other of GDAL's file systems: each file is copied there */
} tin_delivery;

typedef struct tin_staging {
    tin_session *session;
    tin_delivery delivery;
    tin_path folder;  /* as GDAL names it, so it may be inside an archive */
    tin_path name;    /* of the main file in that folder */
    tin_path archive; /* the real path of a zip file */
    tin_path work;    /* empty until tin_staging_begin */
    tin_path fresh;   /* where to write */
} tin_staging;

/* Creates nothing, but refuses a place that cannot be written to. */
tin_status tin_staging_plan(tin_session *session, const char *path, tin_staging *staging);
tin_status tin_staging_begin(tin_staging *staging);

/* Where a file called `name` ends up. */
tin_path tin_staging_target(const tin_staging *staging, const char *name);

/* Puts all fresh files in place and removes the `stale` names, or leaves all as it was. */
tin_status tin_staging_commit(tin_staging *staging, char **stale);
void tin_staging_end(tin_staging *staging);

#endif
