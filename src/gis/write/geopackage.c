#include "gis/write/geopackage.h"

#include "base/parallel.h"
#include "geometry/box.h"
#include "gis/write/rtree.h"

#define FEWEST_TRIANGLES 1000
#define BATCH 1024        /* slots; one thread encodes the next while another inserts these */
#define STATEMENT_ROWS 32 /* which keeps a statement under the 999 values of an old SQLite */
#define MOST_FIELDS 29
#define MOST_SHAPE_SIZE 152 /* a header, an envelope and the WKB of a triangle */

typedef struct row {
    double value[MOST_FIELDS];
    OGREnvelope box;
    int shape_size;
    uint8_t shape[MOST_SHAPE_SIZE];
} row;

typedef struct batch {
    size_t count;
    row row[BATCH];
} batch;

typedef struct filler {
    tin_database database;
    tin_rtree index;
    const tin_layer *layer;
    const tin_field *field[MOST_FIELDS];
    int field_count;
    int32_t crs_id;
    sqlite3_stmt *insert[2]; /* of one row, and of STATEMENT_ROWS */
    int64_t written;
    tin_box extent;

    const tin_view *part;
    size_t next_slot;
    batch *batches; /* two, which take turns */
    int turn;       /* the one that is being encoded */
} filler;

bool tin_geopackage_suits(const tin_view *view, tin_layer_kind kind) {
    return OGR_GT_HasZ(tin_layers[kind].geometry_type) &&
           tin_view_triangle_count(view) >= FEWEST_TRIANGLES;
}

/* As the standard's clause 2.1.3 has it, in this machine's byte order. A point needs no envelope.
 */
static void encode_shape(const filler *f, OGRGeometryH geometry, row *r) {
    const bool has_envelope = f->layer->geometry_type != wkbPoint25D;
    const size_t header = 8 + (has_envelope ? sizeof r->box : 0);
    OGR_G_GetEnvelope(geometry, &r->box);
    r->shape_size = (int)header + OGR_G_WkbSize(geometry);
    assert(r->shape_size <= MOST_SHAPE_SIZE);
    memcpy(r->shape, (uint8_t[]){'G', 'P', 0, (uint8_t)(has_envelope << 1 | CPL_IS_LSB)}, 4);
    memcpy(r->shape + 4, &f->crs_id, sizeof f->crs_id);
    memcpy(r->shape + 8, (double[]){r->box.MinX, r->box.MaxX, r->box.MinY, r->box.MaxY},
           header - 8);
    OGR_G_ExportToIsoWkb(geometry, CPL_IS_LSB ? wkbNDR : wkbXDR, r->shape + header);
}

static void encode_batch(void *shared) {
    const filler *f = shared;
    batch *b = &f->batches[f->turn];
    const size_t end = MIN(f->next_slot + BATCH, f->layer->slot_count(f->part));
    size_t count = 0;
    for (size_t slot = f->next_slot; slot < end; slot++) {
        OGRGeometryH geometry = f->layer->geometry(f->part, slot);
        if (!geometry)
            continue;
        row *r = &b->row[count++];
        encode_shape(f, geometry, r);
        OGR_G_DestroyGeometry(geometry);
        for (int i = 0; i < f->field_count; i++)
            r->value[i] = f->field[i]->value(f->part, slot, f->field[i]->detail);
    }
    b->count = count;
}

/* SQLite takes NaN as null. */
static void bind_row(const filler *f, sqlite3_stmt *statement, int column, const row *r) {
    sqlite3_bind_blob(statement, ++column, r->shape, r->shape_size, SQLITE_STATIC);
    for (int i = 0; i < f->field_count; i++) {
        if (f->field[i]->type == OFTReal || isnan(r->value[i]))
            sqlite3_bind_double(statement, ++column, r->value[i]);
        else
            sqlite3_bind_int64(statement, ++column, tin_whole_value(r->value[i]));
    }
}

static tin_status insert_batch(void *shared) {
    filler *f = shared;
    const batch *b = &f->batches[!f->turn];
    for (const row *r = b->row, *end = r + b->count; r < end;) {
        const int rows = end - r >= STATEMENT_ROWS ? STATEMENT_ROWS : 1;
        for (int i = 0; i < rows; i++, r++) {
            bind_row(f, f->insert[rows > 1], i * (f->field_count + 1), r);
            f->extent = tin_box_around(f->extent, (tin_point){r->box.MinX, r->box.MinY});
            f->extent = tin_box_around(f->extent, (tin_point){r->box.MaxX, r->box.MaxY});
            TIN_TRY(tin_rtree_add(&f->index, ++f->written, &r->box));
        }
        if (!tin_database_step(&f->database, f->insert[rows > 1]))
            return f->database.status;
    }
    return TIN_OK;
}

static tin_status put_part(filler *f, double triangles) {
    tin_context *context = f->database.context;
    const size_t slots = f->layer->slot_count(f->part);
    const double before = tin_model_triangle_number(f->part->model, 0) / triangles;
    const double share = (double)tin_view_triangle_count(f->part) / triangles;
    f->batches[!f->turn].count = 0;
    for (f->next_slot = 0; f->next_slot < slots; f->next_slot += BATCH) {
        TIN_TRY(tin_report_progress(context, TIN_STAGE_WRITE,
                                    before + share * (double)f->next_slot / (double)slots));
        TIN_TRY(tin_do_both(context, insert_batch, encode_batch, f));
        f->turn = !f->turn;
    }
    TIN_TRY(insert_batch(f));
    return tin_rtree_pack(&f->index);
}

/* The table is new, so it numbers the rows from 1. */
static sqlite3_stmt *prepare_insertion(filler *f, int rows) {
    char values[STATEMENT_ROWS * (2 * MOST_FIELDS + 10)];
    char *to = values;
    for (int i = 0; i < rows; i++) {
        to += sprintf(to, "%s(NULL", i ? "," : "");
        for (int k = 0; k <= f->field_count; k++)
            to += sprintf(to, ",?");
        to += sprintf(to, ")");
    }
    return tin_database_prepare(&f->database, "INSERT INTO \"%w\" VALUES %s", f->index.table,
                                values);
}

/* What GDAL and the triggers would have kept up to date. */
static void record_totals(filler *f) {
    tin_database *d = &f->database;
    const double extent[] = {f->extent.low.x, f->extent.low.y, f->extent.high.x, f->extent.high.y};
    sqlite3_stmt *update = tin_database_prepare(
        d,
        "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ? WHERE table_name = %Q",
        f->index.table);
    for (int i = 0; update && f->written > 0 && i < 4; i++)
        sqlite3_bind_double(update, i + 1, extent[i]);
    tin_database_finish(d, update);
    if (tin_database_number(
            d, tin_database_prepare(
                   d, "SELECT count(*) FROM sqlite_master WHERE name = 'gpkg_ogr_contents'")) > 0)
        tin_database_finish(
            d, tin_database_prepare(
                   d, "UPDATE gpkg_ogr_contents SET feature_count = %lld WHERE table_name = %Q",
                   (long long)f->written, f->index.table));
}

static tin_status fill(filler *f, const char *path, const tin_view *view) {
    tin_database *d = &f->database;
    TIN_TRY(tin_resize(d->context, &f->batches, 2));
    assert(f->layer->field_count <= MOST_FIELDS);
    for (const tin_field *field = f->layer->fields;
         field < f->layer->fields + f->layer->field_count; field++)
        if (tin_field_is_in_view(field, view))
            f->field[f->field_count++] = field;
    errno = 0;
    if (tin_database_check(d, sqlite3_open_v2(path, &d->handle,
                                              SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL)))
        tin_database_check(d,
                           sqlite3_db_config(d->handle, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL));
    tin_database_finish(d, tin_database_prepare(d, "PRAGMA synchronous = OFF"));
    tin_database_finish(d, tin_database_prepare(d, "BEGIN"));
    f->crs_id = (int32_t)tin_database_number(
        d, tin_database_prepare(d, "SELECT srs_id FROM gpkg_geometry_columns WHERE table_name = %Q",
                                f->index.table));
    f->insert[0] = prepare_insertion(f, 1);
    f->insert[1] = prepare_insertion(f, STATEMENT_ROWS);
    TIN_TRY(tin_rtree_begin(&f->index));
    while (tin_view_next(view, &f->part))
        TIN_TRY(put_part(f, (double)tin_view_triangle_count(view)));
    TIN_TRY(tin_view_status(view));
    TIN_TRY(tin_rtree_end(&f->index));
    record_totals(f);
    tin_database_finish(d, tin_database_prepare(d, "COMMIT"));
    return d->status;
}

tin_status tin_geopackage_fill(const tin_output *output, const char *path, const tin_view *view,
                               tin_layer_kind kind) {
    tin_context *context = output->session->context;
    filler f = {.database.context = context,
                .index = {.database = &f.database, .table = output->layer_name[kind]},
                .layer = &tin_layers[kind],
                .extent = TIN_EMPTY_BOX};
    tin_pool pool;
    tin_pool_start(context, &pool);
    const tin_status status = fill(&f, path, view);
    tin_pool_stop(&pool);
    sqlite3_finalize(f.insert[0]);
    sqlite3_finalize(f.insert[1]);
    sqlite3_close(f.database.handle);
    tin_rtree_clear(&f.index);
    tin_release(context, f.batches);
    return status;
}
