/* A TIN that stays in parts: the job that writes a piece as a file, and the VRT that joins them. */
#include "gis/metadata.h"
#include "job/tile/index.h"
#include "job/tile/pieces.h"

#define BOUNDARY (1U << TIN_LAYER_BOUNDARY)

enum {
    FIGURES,
    HULL,
    BORDER,
    MEMBERS /* for each layer a line with its file, and one with its name there */
};

static tin_path part_name(const tin_settings *settings, const char *stem) {
    const char *suffix = settings->suffix ? settings->suffix : "gpkg";
    return tin_path_join("", CPLSPrintf("%s.%s", stem, suffix + (*suffix == '.')));
}

tin_status tin_check_part_format(tin_job *job) {
    tin_context *context = job->session.context;
    tin_format format;
    TIN_TRY(tin_format_find(context, NULL, part_name(&job->settings, "1").text, &format));
    if (format.mesh)
        return tin_bad_option(
            context, "parts cannot be %s; --suffix takes a format of layers, such as .gpkg or .fgb",
            format.name);
    return TIN_OK;
}

static tin_write_options part_options(const tin_folder *folder, unsigned layers) {
    return (tin_write_options){.layer_options = folder->job->settings.write.layer_options,
                               .layers = layers,
                               .overwrite = true};
}

/* Where a file has one layer, its driver chooses the name. */
static tin_path stored_layer_name(const tin_output *output, const char *place,
                                  tin_layer_kind kind) {
    GDALDatasetH dataset = output->format.layering == TIN_CONTAINER
                               ? NULL
                               : GDALOpenEx(tin_path_join(place, output->file_name[kind]).text,
                                            GDAL_OF_VECTOR, NULL, NULL, NULL);
    OGRLayerH layer = dataset ? GDALDatasetGetLayer(dataset, 0) : NULL;
    const tin_path name =
        tin_path_join("", layer ? OGR_L_GetName(layer) : output->layer_name[kind]);
    GDALClose(dataset);
    return name;
}

static void list_members(const tin_output *output, const char *place, char *text, size_t room) {
    for (tin_layer_kind kind = 0; kind < TIN_LAYER_KINDS; kind++) {
        const bool is_written = output->layers >> kind & 1;
        CPLStrlcat(text,
                   is_written ? CPLSPrintf("%s\n%s\n", output->file_name[kind],
                                           stored_layer_name(output, place, kind).text)
                              : "\n\n",
                   room);
    }
}

static tin_status write_part(tin_pieces *pieces, const char *place, tin_output *output) {
    const tin_folder *folder = pieces->folder;
    tin_session *session = tin_folder_session(folder);
    const uint32_t node = pieces->only;
    const tin_write_options options = part_options(folder, pieces->layers & ~BOUNDARY);
    const tin_view view = tin_pieces_view(pieces);
    char members[TIN_LAYER_KINDS * 128] = "";
    if (pieces->box[node].low.x < INFINITY) {
        const tin_path name = part_name(&folder->job->settings, CPLSPrintf("%u", node + 1));
        const tin_path path = tin_path_join(place, name.text);
        TIN_TRY(tin_output_plan(session, path.text, &options, output));
        TIN_TRY(tin_output_write(output, &view));
        TIN_TRY(tin_output_commit(output));
        list_members(output, place, members, sizeof members);
    }
    tin_tile_figures figures = pieces->assembly.total;
    figures.verdict.context = NULL;
    const tin_block blocks[] = {
        [FIGURES] = TIN_ARRAY(&figures, 1),
        [HULL] = TIN_ARRAY(pieces->assembly.hull.corner, pieces->assembly.hull.count),
        [BORDER] = TIN_ARRAY(pieces->border.ends, 2 * pieces->border.count),
        [MEMBERS] = TIN_TEXT(members)};
    return tin_folder_put(folder, tin_path_join(place, TIN_PART_NOTE), folder->tree_print, blocks,
                          TIN_COUNT_OF(blocks));
}

static tin_status make_part(tin_folder *folder, uint32_t node, unsigned layers, const char *place) {
    tin_pieces pieces = {.folder = folder};
    tin_output output = {0};
    tin_status status = tin_make_folder(place)
                            ? tin_pieces_open(&pieces, layers | BOUNDARY, node)
                            : tin_fail_with_errno(tin_folder_context(folder), place);
    TIN_THEN(status, write_part(&pieces, place, &output));
    tin_output_clear(&output);
    tin_pieces_clear(&pieces);
    return status;
}

tin_status tin_run_part_task(tin_folder *folder, uint32_t node) {
    TIN_TRY(make_part(folder, node, tin_folder_layers(folder),
                      tin_folder_file(folder->path, node, "part").text));
    tin_task_tell(folder, (tin_tile_task){TIN_TASK_PART, node}, "its part is written");
    return TIN_OK;
}

typedef struct joiner {
    tin_pieces *pieces;
    tin_staging *staging;
    char **members; /* of the part at hand */
    char **file[TIN_LAYER_KINDS];
    char **layer[TIN_LAYER_KINDS];
} joiner;

static tin_status absorb(void *user, const tin_store *store) {
    joiner *j = user;
    tin_tile_figures figures;
    tin_polygon hull = {0};
    tin_polygon border = {0};
    char *text = NULL;
    tin_status status = tin_store_read(store, FIGURES, &figures, sizeof figures);
    TIN_THEN(status, tin_store_load(store, HULL, &hull.corner, &hull.count));
    TIN_THEN(status, tin_store_load(store, BORDER, &border.corner, &border.count));
    TIN_THEN(status, tin_store_read_text(store, MEMBERS, &text));
    TIN_THEN(status, tin_assembly_absorb(&j->pieces->assembly, &figures, hull));
    for (size_t i = 0; j->pieces->layers & BOUNDARY && i + 1 < border.count; i += 2)
        TIN_THEN(status,
                 tin_border_add_edge(store->context, &j->pieces->border, border.corner + i));
    CSLDestroy(j->members);
    j->members = CSLTokenizeString2(text ? text : "", "\n", CSLT_ALLOWEMPTYTOKENS);
    CPLFree(text);
    tin_release(store->context, hull.corner, border.corner);
    return status;
}

static tin_status stage_files(const joiner *j, const char *place) {
    char **names = tin_folder_names(place);
    tin_status status = TIN_OK;
    for (char **name = names; name && *name; name++)
        if (**name != '.' && !EQUAL(*name, TIN_PART_NOTE))
            TIN_THEN(status, tin_stage_member(j->staging, tin_path_join(place, *name).text, *name));
    CSLDestroy(names);
    return status;
}

static void enter(joiner *j, tin_layer_kind kind, const char *file, const char *layer) {
    const tin_path members = tin_members_folder(j->staging);
    j->file[kind] = CSLAddString(j->file[kind], CPLSPrintf("%s/%s", members.text, file));
    j->layer[kind] = CSLAddString(j->layer[kind], layer);
}

static tin_status join_part(joiner *j, uint32_t node) {
    tin_folder *folder = j->pieces->folder;
    const unsigned layers = j->pieces->layers;
    tin_path place = tin_folder_file(folder->path, node, "part");
    if (tin_folder_makes(folder, TIN_MAKE_PARTS)) {
        TIN_TRY(tin_task_get(folder, (tin_tile_task){TIN_TASK_PART, node}, absorb, j));
    } else {
        place = tin_path_join(j->staging->work.text, CPLSPrintf("%u", node));
        TIN_TRY(make_part(folder, node, layers, place.text));
        TIN_TRY(tin_folder_get(folder, tin_path_join(place.text, TIN_PART_NOTE), folder->tree_print,
                               absorb, j));
    }
    for (size_t kind = 0; kind < TIN_LAYER_KINDS && CSLCount(j->members) >= 2 * TIN_LAYER_KINDS;
         kind++) {
        const char *file = j->members[2 * kind];
        if (!((layers & ~BOUNDARY) >> kind & 1))
            continue;
        if (!*file)
            return tin_bad_option(tin_folder_context(folder),
                                  "the parts have no layer %s; give --layers to tile plan",
                                  tin_layers[kind].name);
        if (!tin_path_exists(tin_path_join(place.text, file).text))
            return tin_bad_input(tin_folder_context(folder),
                                 "%s lacks %s; delete it, and run job %u again", place.text, file,
                                 tin_task_number(folder, (tin_tile_task){TIN_TASK_PART, node}));
        enter(j, (tin_layer_kind)kind, file, j->members[2 * kind + 1]);
    }
    return stage_files(j, place.text);
}

typedef struct outline_series {
    tin_series series; /* first, so that a step finds the rest */
    tin_view part;
} outline_series;

static tin_status serve_outline(tin_series *series, const tin_view **part) {
    *part = *part ? NULL : &((outline_series *)series)->part;
    return TIN_OK;
}

/* As a part with no triangles. */
static tin_status join_boundary(joiner *j, tin_output *output) {
    tin_pieces *pieces = j->pieces;
    tin_session *session = tin_folder_session(pieces->folder);
    const tin_write_options options = part_options(pieces->folder, BOUNDARY);
    const tin_path place = tin_path_join(j->staging->work.text, "boundary");
    const tin_path path = tin_path_join(place.text, "boundary.gpkg");
    uint32_t no_vertex = 0;
    const tin_model bare = {.placement.vertex = &no_vertex};
    TIN_TRY(tin_border_close(session, &pieces->border));
    tin_view whole = tin_pieces_view(pieces);
    outline_series one = {pieces->series, whole};
    one.series.step = serve_outline;
    one.part.series = NULL;
    one.part.model = &bare;
    one.part.outline = pieces->border.polygons;
    whole.series = &one.series;
    if (!tin_make_folder(place.text))
        return tin_fail_with_errno(session->context, "no folder can be made for a part");
    TIN_TRY(tin_output_plan(session, path.text, &options, output));
    TIN_TRY(tin_output_write(output, &whole));
    TIN_TRY(tin_output_commit(output));
    enter(j, TIN_LAYER_BOUNDARY, output->file_name[TIN_LAYER_BOUNDARY],
          output->layer_name[TIN_LAYER_BOUNDARY]);
    return stage_files(j, place.text);
}

static void print_layer(const joiner *j, tin_layer_kind kind, FILE *file) {
    const char *given = j->pieces->folder->job->settings.write.layer_name;
    const char *name = tin_layers[kind].name;
    if (given)
        name = kind == TIN_LAYER_TRIANGLES ? given : CPLSPrintf("%s_%s", given, name);
    tin_print_element(file, "  <OGRVRTUnionLayer name=\"", name, "\">\n");
    for (int i = 0; j->file[kind][i]; i++) {
        fprintf(file, "    <OGRVRTLayer name=\"part%d\">", i + 1);
        tin_print_element(file, "<SrcDataSource relativeToVRT=\"1\">", j->file[kind][i],
                          "</SrcDataSource>");
        tin_print_element(file, "<SrcLayer>", j->layer[kind][i], "</SrcLayer></OGRVRTLayer>\n");
    }
    fputs("    <FieldStrategy>FirstLayer</FieldStrategy>\n", file);
    if (kind == TIN_LAYER_TRIANGLES)
        fprintf(file, "    <FeatureCount>%u</FeatureCount>\n", j->pieces->assembly.triangle_count);
    fputs("  </OGRVRTUnionLayer>\n", file);
}

static tin_status write_sidecar(const joiner *j) {
    const tin_view whole = tin_pieces_view(j->pieces);
    char **metadata = tin_view_metadata(&whole);
    char *path =
        tin_sidecar_path(tin_path_join(j->staging->fresh.text, j->staging->name.text).text, NULL);
    const tin_status status = tin_file_write_lines(j->staging->session->context, path, metadata);
    CPLFree(path);
    CSLDestroy(metadata);
    return status;
}

tin_status tin_stage_parts(tin_pieces *pieces, tin_staging *staging) {
    tin_context *context = tin_folder_context(pieces->folder);
    const uint32_t count = pieces->folder->tree.node_count;
    joiner j = {pieces, staging, .members = NULL};
    tin_output boundary = {0};
    FILE *file = NULL;
    TIN_TRY(tin_begin_index(staging, &file));
    tin_status status = TIN_OK;
    for (uint32_t i = 0; i < count; i++)
        TIN_THEN(status, join_part(&j, pieces->assembly.order[i]));
    if (pieces->layers & BOUNDARY)
        TIN_THEN(status, join_boundary(&j, &boundary));
    fputs("<OGRVRTDataSource>\n", file);
    for (tin_layer_kind kind = 0; kind < TIN_LAYER_KINDS; kind++) {
        if (j.file[kind])
            print_layer(&j, kind, file);
        CSLDestroy(j.file[kind]);
        CSLDestroy(j.layer[kind]);
    }
    fputs("</OGRVRTDataSource>\n", file);
    CSLDestroy(j.members);
    tin_output_clear(&boundary);
    if (status != TIN_OK) {
        fclose(file);
        return status;
    }
    TIN_TRY(tin_file_close(context, file));
    return write_sidecar(&j);
}
