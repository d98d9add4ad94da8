/* Part of a TIN, as flat records that can be stored as they are.
 *
 * A job leaves two parts. Its *piece* has the triangles that are final. Its *band* has those near a
 * cut or a broken bound, which the parent takes up. The vertices that the two share are *frozen*:
 * they keep their place, their height and their edges, and so every triangle at them stays too. */
#pragma once

#include "base/context.h"
#include "geometry/point.h"

/* A name is a node in the upper 32 bits, and an index into its piece in the lower. */
#define TIN_NO_NAME UINT64_MAX

typedef struct tin_sample {
    tin_point at;
    double z;
    int64_t tag; /* the caller's; a site has that of its first sample */
} tin_sample;

enum {
    TIN_PART_ON_BORDER = 1,
    TIN_PART_JUNCTION = 2,
    TIN_PART_LOCKED = 4
};

/* One in a band is frozen if it has a name. Otherwise it has only its lock, and for a height that
 * of its breakline. */
typedef struct tin_part_vertex {
    tin_point at;
    uint64_t name;
    double z;
    uint32_t degree; /* in the whole TIN */
    uint32_t flags;
} tin_part_vertex;

/* The first two are shifted left by the number of a side. */
enum {
    TIN_PART_NOT_DELAUNAY = 1,
    TIN_PART_BREAKLINE = 8,
    TIN_PART_OPEN = 64 /* it only fills a band */
};

typedef struct tin_part_triangle {
    uint32_t corner[3];
    uint32_t sites;     /* in a piece, they follow each other in the order of the triangles */
    uint64_t beyond[3]; /* the name of each side's twin, if that is in an earlier piece */
    uint64_t flags;
} tin_part_triangle;

/* Starts zeroed. */
typedef struct tin_part {
    uint32_t vertex_count;
    uint32_t own_vertex_count; /* a piece's first vertices are named after it */
    uint32_t triangle_count;
    uint32_t sample_count;
    tin_part_vertex *vertex;
    tin_part_triangle *triangle;
    tin_sample *sample; /* those on breaklines that count for no triangle come last */
} tin_part;

static inline uint64_t tin_name(uint32_t node, uint32_t index) {
    return (uint64_t)node << 32 | index;
}

/* Makes zeroed room for as many records as the counts say. */
tin_status tin_part_allocate(tin_context *context, tin_part *part);
void tin_part_clear(tin_context *context, tin_part *part);

/* For a part from a file: whether every index is within its array. */
bool tin_part_is_sound(const tin_part *part);
