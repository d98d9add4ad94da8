/* The quick way to a layer's geometries: as WKB, in Arrow's batches. */
#pragma once

#include "gis/session.h"

/* A null geometry has a `size` of 0. */
typedef tin_status tin_wkb_visitor(void *user, const unsigned char *wkb, size_t size, int64_t id);

/* For a layer whose fields are all ignored. Unless `*is_done`, it could not give its `expected`
 * features this way: forget those that were visited, and read them one by one. */
tin_status tin_each_wkb(tin_session *session, OGRLayerH layer, GIntBig expected,
                        tin_wkb_visitor *visit, void *user, bool *is_done);
