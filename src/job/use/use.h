/* What contour, volume, drape and grid share: their TIN, and how they tell of a result. */
#pragma once

#include "gis/read/ground_file.h"
#include "job/html/html.h"
#include "job/report.h"

/* It starts zeroed, but for the job; clear it even after a failure. */
typedef struct tin_use {
    tin_job *job;
    tin_report report;
    tin_ground_file tin;
    tin_write_options writing; /* these two are of a vector output */
    tin_output output;
    char **facts; /* these three are as tin_html_use takes them */
    char **rows;
    const tin_cut_map *map;
    /* Adds the command's own members. Its struct starts with this one. */
    void (*put_json)(const struct tin_use *use, tin_json *json);
} tin_use;

/* The steps, in order. Only a vector output is planned here; `layer` is its usual name. */
tin_status tin_use_begin(tin_use *use);
tin_status tin_use_plan(tin_use *use, const char *layer);
tin_status tin_use_load(tin_use *use);
TIN_PRINTF(3, 4) void tin_use_state(tin_use *use, const char *label, const char *format, ...);
/* Puts the report in place, and the vector output or `raster` if there is one. */
tin_status tin_use_deliver(tin_use *use, tin_raster *raster);
void tin_use_clear(tin_use *use);

/* Such as "m" for a unit of so many metres; NULL for 0. */
const char *tin_unit_symbol(double metres);
