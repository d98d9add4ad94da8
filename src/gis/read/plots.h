/* The polygons that a volume is measured in, one by one and together. */
#pragma once

#include "gis/read/ground_file.h"

typedef struct tin_plot {
    int64_t fid;
    char *name; /* NULL if its layer has no text */
    double area;
    OGRGeometryH polygon; /* valid, and in the ground's CRS */
} tin_plot;

typedef struct tin_plots {
    tin_plot *plot;
    size_t count;
    size_t room;
    OGRGeometryH all; /* their union; NULL if there are none */
    double area;      /* of that */
} tin_plots;

/* Those of --domain, if it names files. They start zeroed; clear them even after a failure. */
tin_status tin_plots_read(const tin_ground_file *tin, const tin_read_options *options,
                          tin_plots *plots);
void tin_plots_clear(tin_context *context, tin_plots *plots);

tin_status tin_domain_of_polygon(tin_context *context, OGRGeometryH polygon,
                                 tin_constraints **domain);
