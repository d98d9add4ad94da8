/* A surface in windows. Each is fitted by itself, with one smoothing for all and with the samples
 * about it, and reaches into its neighbours. There the fits are blended. */
#pragma once

#include "job/batch.h"
#include "job/tile/jobs.h"
#include "surface/tuning.h"
#include "tiling/overview.h"

#define TIN_WINDOW_SAMPLES 130000 /* at most; a fit then takes under 400 MB */

/* What a job found of its window. */
typedef struct tin_window_figures {
    double figure[TIN_SURFACE_FIGURES];
    double expected_rmse;
    double sites; /* these three are of the window itself, and not of its surroundings */
    double merged;
    double values;
} tin_window_figures;

/* About how many a window gets. */
double tin_window_samples(const tin_folder *folder);

/* Refuses before any work what a job would refuse. */
tin_status tin_check_surface_options(tin_job *job);

/* Lays out the folder's grid, and cuts it into windows. */
tin_status tin_cut_windows(tin_folder *folder, const tin_overview *overview);

/* Of the grid. It is borrowed, and may be NULL. The frame is loaded. */
tin_status tin_surface_crs(tin_folder *folder, tin_crs *crs);

/* The cells that a window's fit has. */
tin_box tin_window_reach(const tin_folder *folder, uint32_t window);
tin_grid tin_grid_within(const tin_grid *grid, tin_box cells);

/* As a mosaic behind a VRT, or as one raster. */
tin_status tin_merge_surface(tin_batch *batch, tin_folder *folder, const char *path);
