#include "gis/write/plan.h"
#include "gis/metadata.h"

#define MAX_LAYER_NAME 200

static bool writes(const tin_output *output, tin_layer_kind kind) {
    return output->layers & (1U << kind);
}

bool tin_output_opens_file(const tin_output *output, tin_layer_kind kind) {
    return writes(output, kind) && (kind == 0 || output->format.layering == TIN_ONE_LAYER);
}

tin_path tin_output_target(const tin_output *output, tin_layer_kind kind) {
    return tin_staging_target(&output->staging, output->file_name[kind]);
}

tin_path tin_output_staged_path(const tin_output *output, tin_layer_kind kind) {
    return tin_path_join(output->staging.fresh.text, output->file_name[kind]);
}

/* A mesh file holds only triangles, so its siblings are GeoPackages. */
static void name_layers(tin_output *output) {
    const char *given = output->options->layer_name;
    const char *name = output->staging.name.text;
    char *stem = CPLStrdup(CPLGetBasename(name));
    if (EQUAL(CPLGetExtension(stem), "shp")) /* tin.shp.zip */
        stem[strlen(stem) - strlen(".shp")] = '\0';
    for (tin_layer_kind kind = 0; kind < TIN_LAYER_KINDS; kind++) {
        const char *usual = tin_layers[kind].name;
        output->layer_name[kind] = CPLStrdup(!given ? usual
                                             : kind ? CPLSPrintf("%s_%s", given, usual)
                                                    : given);
        const char *extension = output->format.driver ? name + strlen(stem) : ".gpkg";
        const bool is_sibling = kind && output->format.layering == TIN_ONE_LAYER;
        output->file_name[kind] =
            CPLStrdup(is_sibling ? CPLSPrintf("%s_%s%s", stem, usual, extension) : name);
    }
    CPLFree(stem);
}

GDALDatasetH tin_output_open_earlier(const tin_output *output, unsigned flags) {
    const char *const drivers[] = {output->format.name, NULL};
    return GDALOpenEx(tin_output_target(output, 0).text, GDAL_OF_VECTOR | flags, drivers, NULL,
                      NULL);
}

static void warn_of_leftover(const tin_output *output, const char *what) {
    tin_warn(output->session,
             "%s: %s is left as it was, and may belong to an earlier TIN; --layers rewrites it",
             output->path, what);
}

static tin_status plan_extension(tin_output *output) {
    tin_session *session = output->session;
    const tin_path target = tin_output_target(output, 0);
    tin_gdal_forget(session);
    /* A GeoPackage may hold only rasters, and then opens as vectors only for update. */
    GDALDatasetH dataset = tin_output_open_earlier(output, GDAL_OF_RASTER);
    dataset = dataset ? dataset : tin_output_open_earlier(output, GDAL_OF_UPDATE);
    VSIStatBufL about;
    if (!dataset && (!output->options->overwrite || tin_gdal_failed(session) ||
                     (VSIStatL(target.text, &about) == 0 && VSI_ISDIR(about.st_mode))))
        return tin_bad_output(session->context, "it cannot be opened as %s%s%s",
                              output->format.name, tin_gdal_failed(session) ? ": " : "",
                              session->gdal_error);
    tin_status status = TIN_OK;
    for (tin_layer_kind kind = 0; dataset && kind < TIN_LAYER_KINDS && status == TIN_OK; kind++) {
        OGRLayerH layer = GDALDatasetGetLayerByName(dataset, output->layer_name[kind]);
        const char *what = CPLSPrintf("the layer \"%s\"", output->layer_name[kind]);
        if (layer && writes(output, kind) && !output->options->overwrite)
            status =
                tin_bad_output(session->context, "%s already exists; -overwrite replaces it", what);
        else if (layer && !writes(output, kind) &&
                 GDALGetMetadataItem(layer, "TINSMITH_FORMAT", NULL))
            warn_of_leftover(output, what);
    }
    output->extends = dataset != NULL;
    GDALClose(dataset);
    return status;
}

static tin_status claim_layer(tin_output *output, tin_layer_kind kind) {
    tin_staging *staging = &output->staging;
    const char *name = output->file_name[kind];
    if (!writes(output, kind)) {
        if (output->format.layering == TIN_ONE_LAYER &&
            tin_path_exists(tin_output_target(output, kind).text))
            warn_of_leftover(output, name);
        return TIN_OK;
    }
    if (output->extends)
        return tin_staging_claim(
            staging,
            (tin_file_claim){.path = name, .layer = output->layer_name[kind], .may_replace = true});
    if (!tin_output_opens_file(output, kind))
        return TIN_OK;
    TIN_TRY(tin_staging_claim(staging,
                              (tin_file_claim){.path = name, .may_replace = staging->may_replace}));
    if (tin_staging_is_beside_shapefile(staging, name) || (kind && !output->format.driver))
        return TIN_OK;
    return tin_staging_claim_beside(staging, name, output->format.companions);
}

static tin_status claim_files(tin_output *output) {
    const bool is_container = output->format.layering == TIN_CONTAINER;
    if (is_container && tin_path_exists(tin_output_target(output, 0).text)) {
        if (!output->options->overwrite && !output->options->update)
            return tin_bad_output(
                output->session->context,
                "it already exists; -overwrite replaces it, and -update adds layers to it");
        TIN_TRY(plan_extension(output));
    }
    for (tin_layer_kind kind = 0; kind < TIN_LAYER_KINDS; kind++)
        TIN_TRY(claim_layer(output, kind));
    if (output->format.quirks & TIN_HOLDS_METADATA)
        return TIN_OK;
    char *sidecar =
        tin_sidecar_path(output->file_name[0], is_container ? output->layer_name[0] : NULL);
    const tin_status status =
        tin_staging_claim(&output->staging, (tin_file_claim){.path = sidecar, .may_replace = true});
    CPLFree(sidecar);
    return status;
}

static tin_status move_into_folder(tin_output *output) {
    tin_staging *staging = &output->staging;
    const char *given = output->options->layer_name;
    staging->folder = tin_staging_target(staging, staging->name.text);
    staging->name =
        tin_path_join("", CPLSPrintf("%s.%s", given && !strchr(given, '/') ? given : "triangles",
                                     output->format.extension));
    if (staging->delivery != TIN_DELIVER_FILES)
        return TIN_OK;
    output->made_folder = tin_create_folder(staging->folder.text);
    return tin_make_folder(staging->folder.text)
               ? TIN_OK
               : tin_fail_with_errno(output->session->context, "no folder can be made here");
}

static tin_status plan(tin_output *output) {
    tin_context *context = output->session->context;
    tin_staging *staging = &output->staging;
    const tin_format *format = &output->format;
    const bool is_shapefile = format->quirks & TIN_HAS_DBF;
    char *name = staging->name.text;
    const char *given = output->options->layer_name;
    if (given && (!*given || strlen(given) > MAX_LAYER_NAME))
        return tin_bad_option(context, "-nln takes from 1 to %d bytes", MAX_LAYER_NAME);
    if (staging->delivery == TIN_DELIVER_STDOUT || staging->delivery == TIN_DELIVER_GZIP) {
        if (is_shapefile || (staging->delivery == TIN_DELIVER_STDOUT && output->layers > 1 &&
                             format->layering == TIN_ONE_LAYER))
            return tin_bad_option(
                context, "a stream holds one file, and this %s output needs several", format->name);
    }
    if (staging->delivery == TIN_DELIVER_STDOUT)
        CPLStrlcat(name, CPLSPrintf(".%s", format->extension), sizeof staging->name.text);
    else if (!*CPLGetExtension(name) && format->quirks & TIN_MAY_BE_FOLDER)
        TIN_TRY(move_into_folder(output));
    if (is_shapefile && EQUAL(CPLGetExtension(name), "shp"))
        memcpy(name + strlen(name) - 3, "shp", 3); /* the driver knows no other case */
    name_layers(output);
    return staging->delivery == TIN_DELIVER_STDOUT ? TIN_OK : claim_files(output);
}

tin_status tin_output_plan(tin_session *session, const char *path, const tin_write_options *options,
                           tin_output *output) {
    *output = (tin_output){.session = session, .options = options, .path = path};
    output->layers = options->layers | 1U << TIN_LAYER_TRIANGLES;
    TIN_TRY(tin_blame(session, path,
                      tin_staging_plan(session, path, options->overwrite, &output->staging)));
    const bool is_stream = output->staging.delivery == TIN_DELIVER_STDOUT;
    TIN_TRY(tin_format_find(session->context, options->format,
                            is_stream ? path : output->staging.name.text, &output->format));
    /* GDAL reads this once. Left on, it drops digits that look like rounding noise. */
    if (output->format.driver && !(output->format.quirks & TIN_IS_EXACT))
        CPLSetConfigOption("OGR_WKT_ROUND", "NO");
    return tin_blame(session, path, plan(output));
}

void tin_output_clear(tin_output *output) {
    tin_staging_end(&output->staging);
    if (output->made_folder)
        VSIRmdir(output->staging.folder.text); /* only if it is still empty */
    for (tin_layer_kind kind = 0; kind < TIN_LAYER_KINDS; kind++) {
        CPLFree(output->layer_name[kind]);
        CPLFree(output->file_name[kind]);
    }
}
