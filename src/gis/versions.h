/* What differs between the versions of GDAL. */
#pragma once

#include "base/prelude.h"

#include <cpl_vsi.h>
#include <gdal.h>

#define TIN_GDAL_SINCE(major, minor) (GDAL_VERSION_NUM >= GDAL_COMPUTE_VERSION(major, minor, 0))

/* 3.13 gave these a prefix. */
#ifndef MIN
#define MIN CPL_MIN
#define MAX CPL_MAX
#endif

/* For layers. 3.11 folded the driver Memory into MEM. */
static inline GDALDatasetH tin_create_memory_dataset(void) {
    GDALDriverH driver = GDALGetDriverByName(TIN_GDAL_SINCE(3, 11) ? "MEM" : "Memory");
    return driver ? GDALCreate(driver, "", 0, 0, 0, GDT_Unknown, NULL) : NULL;
}

/* Before 3.10 a failed read passes for the end of the file. */
static inline bool tin_read_has_failed(VSILFILE *file) {
#if TIN_GDAL_SINCE(3, 10)
    return VSIFErrorL(file);
#else
    (void)file;
    return false;
#endif
}

static inline bool tin_read_has_stopped(VSILFILE *file) {
    return VSIFEofL(file) || tin_read_has_failed(file);
}
