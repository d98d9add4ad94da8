#include "gis/write/outlier_points.h"

#include "gis/write/table.h"

enum {
    RESIDUAL,
    DROPPED,
    SOURCE_FEATURE,
    SOURCE_INPUT,
    FIELDS
};

static const struct {
    const char *name;
    OGRFieldType type;
} fields[FIELDS] = {{"residual", OFTReal},
                    {"dropped", OFTInteger},
                    {"src_fid", OFTInteger64},
                    {"src_input", OFTInteger}};

typedef struct listing {
    const tin_view *view;
    const tin_surface *surface;
    tin_coordinates points;
} listing;

static tin_status put_rows(const tin_table *table, tin_rows *rows) {
    const listing *l = table->source;
    for (size_t i = 0; i < l->points.count; i++) {
        double value[FIELDS];
        bool is_dropped = false;
        const uint32_t site = tin_surface_outlier(l->surface, i, &value[RESIDUAL], &is_dropped);
        value[DROPPED] = is_dropped;
        value[SOURCE_FEATURE] = (double)tin_site_source_id(l->view->input, site);
        value[SOURCE_INPUT] = (double)tin_site_source_number(l->view->input, site);
        for (int k = 0; k < FIELDS; k++)
            if (rows->place[k] >= 0)
                OGR_F_SetFieldDouble(rows->feature, rows->place[k], value[k]);
        OGRGeometryH point = OGR_G_CreateGeometry(wkbPoint25D);
        OGR_G_SetPoint(point, 0, l->points.x[i], l->points.y[i], l->points.z[i]);
        TIN_TRY(rows->put(rows, point, (double)i / (double)l->points.count));
    }
    return TIN_OK;
}

static tin_status place_points(tin_session *session, listing *l) {
    const tin_input *input = l->view->input;
    const tin_coordinates *points = &l->points;
    for (size_t i = 0; i < points->count; i++) {
        const size_t site = tin_surface_outlier(l->surface, i, NULL, NULL);
        points->x[i] = tin_sites_xy(input->sites)[2 * site];
        points->y[i] = tin_sites_xy(input->sites)[2 * site + 1];
        points->z[i] = tin_sites_z(input->sites)[site];
    }
    return input->output && points->count
               ? tin_transform(session, input->working, input->output, *points)
               : TIN_OK;
}

tin_status tin_outliers_write(tin_output *output, const tin_view *view,
                              const tin_surface *surface) {
    tin_session *session = output->session;
    const size_t count = (size_t)tin_surface_figure(surface, TIN_SURFACE_OUTLIERS);
    double *buffer = NULL;
    TIN_TRY(tin_resize(session->context, &buffer, 3 * count));
    listing l = {view, surface, {buffer, buffer + count, buffer + 2 * count, count}};
    tin_table table = {.fields = OGR_FD_Create("outliers"),
                       .crs = view->crs,
                       .text_geometry = "AS_XYZ",
                       .keeps_order = true,
                       .source = &l,
                       .put_rows = put_rows};
    OGR_FD_Reference(table.fields);
    OGR_FD_SetGeomType(table.fields, wkbPoint25D);
    for (int k = 0; k < FIELDS; k++) {
        OGRFieldDefnH field = OGR_Fld_Create(fields[k].name, fields[k].type);
        OGR_FD_AddFieldDefn(table.fields, field);
        OGR_Fld_Destroy(field);
    }
    tin_status status = tin_blame(session, output->path, place_points(session, &l));
    TIN_THEN(status, tin_output_write_table(output, &table));
    OGR_FD_Release(table.fields);
    tin_release(session->context, buffer);
    return status;
}
