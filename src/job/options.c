#include "job/options.h"

#define BUILD TIN_COMMAND_BUILD
#define VERIFY TIN_COMMAND_VERIFY
#define INFO TIN_COMMAND_INFO
#define ALL (BUILD | VERIFY | INFO)
#define AT(kind, member) TIN_OPTION_##kind, offsetof(tin_settings, member)

/* Options of one group stand together. A released name keeps its meaning for ever. */
const tin_option tin_options[] = {
    {"--min-samples", "Bounds", ALL, AT(COUNT, min_samples), "D",
     .help = "fewest sites in a triangle", "10", 1, TIN_MAX_SAMPLES},
    {"--max-samples", "Bounds", ALL, AT(COUNT, max_samples), "N",
     .help = "most sites in a triangle (default: 3 D - 1)", .low = 1, UINT32_MAX},
    {"--max-degree", "Bounds", ALL, AT(COUNT, max_degree), "N",
     .help = "most edges at a vertex; 0 lifts the bound", "8", 0, UINT32_MAX},
    {"--fit-degree", "Bounds", ALL, AT(COUNT, fit_degree), "1..5",
     .help = "degree of the spline to come: sets D to 3, 6, 10, 15 or 21, unless D is given", "3",
     1, 5},
    {"--min-angle", "Bounds", BUILD, AT(NUMBER, min_angle), "DEGREES",
     .help = "smallest angle to aim at; not a promise", "25", 0, 60},
    {"--domain", "Bounds", BUILD | VERIFY, AT(CHOICE, domain), "auto|hull",
     .help = "hull forbids leaving a wide void open", "auto"},
    {"--best-effort", "Bounds", BUILD, AT(FLAG, best_effort),
     .help = "write a mesh that breaks a bound, with those triangles marked in_bounds = 0"},

    {"-zfield", "Reading", ALL, AT(TEXT, read.zfield), "NAME",
     .help = "field, column or raster band that holds the height"},
    {"-layer", "Reading", ALL, AT(TEXT, read.layer), "NAME",
     .help = "layer that holds the samples"},
    {"-where", "Reading", ALL, AT(TEXT, read.where), "CONDITION",
     .help = "read only the features that match"},
    {"-sql", "Reading", ALL, AT(TEXT, read.sql), "QUERY", .help = "read the result of a query"},
    {"-spat", "Reading", ALL, AT(BOX, read.window), "XMIN YMIN XMAX YMAX",
     .help = "read only the features that meet this box, in the input's CRS"},
    {"-oo", "Reading", ALL, AT(PAIRS, read.open_options), "NAME=VALUE",
     .help = "open option; with one, GDAL's driver reads text files too"},
    {"--columns", "Reading", ALL, AT(TEXT, read.columns), "X,Y,Z",
     .help = "columns of a text file, as names or numbers from 1; or PNEZD, PENZD"},
    {"--decimal", "Reading", ALL, AT(CHOICE, read.decimal), "auto|point|comma",
     .help = "decimal mark of numbers such as 1,234", "auto"},
    {"--nodata", "Reading", ALL, AT(NUMBER, read.nodata), "V",
     .help = "skip samples of this height"},
    {"--z-factor", "Reading", ALL, AT(NUMBER, read.z_factor), "F",
     .help = "multiply heights as they are read", "1"},
    {"--duplicates", "Reading", ALL, AT(CHOICE, read.duplicates), "mean|min|max|first|error",
     .help = "height of samples that share x and y", "mean"},
    {"--merge-distance", "Reading", ALL, AT(NUMBER, read.merge_distance), "DISTANCE",
     .help = "merge samples this close, in the mesh's units", "0", 0, TIN_MAX_COORDINATE},
    {"--tin-layer", "Reading", VERIFY, AT(TEXT, tin_layer), "NAME",
     .help = "layer that holds the triangles"},

    {"-s_srs", "CRS", ALL, AT(TEXT, read.source_crs), "CRS",
     .help = "CRS of the input, whatever the file says"},
    {"-a_srs", "CRS", ALL, AT(TEXT, read.assigned_crs), "CRS", .help = "the same as -s_srs"},
    {"-t_srs", "CRS", ALL, AT(TEXT, read.target_crs), "CRS", .help = "CRS to build and write in"},

    {"-f", "Writing", BUILD, AT(TEXT, write.format), "FORMAT",
     .help = "a GDAL vector driver, 2DM, PLY, OBJ or LandXML (default: by extension)",
     .alias = "-of"},
    {"-nln", "Writing", BUILD, AT(TEXT, write.layer_name), "NAME",
     .help = "name of the triangles layer; the others become NAME_vertices and so on"},
    {"-dsco", "Writing", BUILD, AT(PAIRS, write.dataset_options), "NAME=VALUE",
     .help = "dataset creation option"},
    {"-lco", "Writing", BUILD, AT(PAIRS, write.layer_options), "NAME=VALUE",
     .help = "layer creation option"},
    {"-overwrite", "Writing", BUILD, AT(FLAG, write.overwrite),
     .help = "replace the output; a GeoPackage keeps its other layers"},
    {"-update", "Writing", BUILD, AT(FLAG, write.update),
     .help = "add layers to a GeoPackage or other database file"},
    {"--layers", "Writing", BUILD, AT(LAYERS, write.layers), "LIST",
     .help = "write, beside triangles, any of vertices,edges,samples,boundary, or all"},
    {"--each", "Writing", BUILD, AT(FLAG, each),
     .help = "build one TIN for each input, into the folder OUTPUT"},
    {"--suffix", "Writing", BUILD, AT(TEXT, suffix), "EXTENSION",
     .help = "how the names of --each end (default: by -f, or .gpkg)"},
    {"--report", "Writing", ALL, AT(TEXT, report), "FILE.json",
     .help = "write the options, figures, warnings and times"},
    {"--json", "Writing", VERIFY | INFO, AT(FLAG, json), .help = "print the result as JSON"},

    {"--threads", "Running", ALL, AT(COUNT, threads), "N",
     .help = "threads to use; the result is the same (default: all)", .low = 0, UINT32_MAX},
    {"-progress", "Running", ALL, AT(FLAG, progress),
     .help = "show progress (default: on a terminal)"},
    {"-q", "Running", ALL, AT(FLAG, quiet),
     .help = "print only warnings, errors and what was asked for", .alias = "--quiet"},
    {"--config", "Running", ALL, AT(PAIRS, config), "NAME=VALUE",
     .help = "GDAL configuration option"},
    {"--help", "Running", ALL, AT(FLAG, help), .help = "show this help", .alias = "-h"},
    {"--version", "Running", ALL, AT(FLAG, version), .help = "show the version"},
};

const size_t tin_option_count = TIN_COUNT_OF(tin_options);

_Static_assert(TIN_COUNT_OF(tin_options) <= TIN_MAX_OPTIONS, "tin_settings.is_given is too short");
