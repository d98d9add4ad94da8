/* tinsmith: scattered elevation samples in, a TIN with guaranteed bounds out.
 *
 *   tin_context   threads, progress, cancelling, memory and the last error message
 *   tin_constraints  a domain's rings, and breaklines
 *   tin_sites     the samples, with duplicates merged, in an order that depends only on the set
 *   tin_kdtree    nearest, k-nearest, radius and box queries
 *   tin_model     a finished TIN, from tin_build, tin_triangulate or tin_model_import
 *   tin_locator      point location in a model
 *   tin_voronoi      the Voronoi cells of a model's vertices
 *   tin_surface   a smooth spline on a model's triangles
 *   tin_ground    any TIN, ready for contours, volumes and heights
 *   tin_verdict   what an exact check of a TIN found
 *
 * A function that can fail takes a context and returns a status; after a failure the context holds
 * a message and nothing new is left to free. A context serves one call at a time and outlives all
 * that was made with it. Other handles never change, so threads may share them. Arrays that a
 * handle returns belong to the handle. Every tin_*_free accepts NULL. Indices count from 0.
 *
 * Later releases only append: enum values keep their numbers, and option structs carry their size.
 */
#ifndef TINSMITH_H
#define TINSMITH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define TIN_API __attribute__((visibility("default")))
#else
#define TIN_API
#endif

#define TIN_VERSION "0.1.0"

/* Leaves the choice of an option's value to the library. */
#define TIN_AUTO (-1)

/* No such vertex, triangle or site. */
#define TIN_NONE UINT32_MAX

/* Limits. Outside this range of magnitudes (0 aside) the exact predicates could overflow. */
#define TIN_MAX_SAMPLES 1000000000
#define TIN_MAX_COORDINATE 1e30
#define TIN_MIN_COORDINATE 1e-50
#define TIN_MAX_HEIGHT 1e100

/* A polynomial counts as determined up to this condition number. */
#define TIN_FAIR_CONDITION 1e4
/* The condition number given for a matrix that doubles cannot tell from a singular one. */
#define TIN_SINGULAR_CONDITION 1e16
#define TIN_MAX_FIT_DEGREE 5
#define TIN_MAX_PATCH_SIZE 21

typedef enum tin_status {
    TIN_OK = 0,
    TIN_ERROR_INPUT = 1,    /* the data cannot be used */
    TIN_ERROR_OPTION = 2,   /* an option or argument is out of range */
    TIN_ERROR_BOUND = 3,    /* a promised bound cannot be met */
    TIN_ERROR_MEMORY = 4,   /* an allocation failed */
    TIN_ERROR_LIMIT = 5,    /* the data exceed a documented limit */
    TIN_ERROR_OUTPUT = 6,   /* the result could not be stored */
    TIN_ERROR_CANCELLED = 7 /* stopped on request */
} tin_status;

/* The version of the library that is running. */
TIN_API const char *tin_version(void);

/* ---- Context -------------------------------------------------------------------------------- */

typedef struct tin_context tin_context;

/* Acts as realloc, and as free when `size` is 0. Worker threads never call it. */
typedef void *tin_allocator(void *user, void *block, size_t size);

/* Called on the calling thread, with `fraction` from 0 to 1 in each stage. False cancels. */
typedef bool tin_progress(void *user, const char *stage, double fraction);

/* A NULL allocator means the C library's. The only failure is TIN_ERROR_MEMORY. */
TIN_API tin_status tin_context_create(tin_allocator *allocator, void *user, tin_context **context);
TIN_API void tin_context_free(tin_context *context);

/* Why the last failed call failed. */
TIN_API const char *tin_context_message(const tin_context *context);

/* 0, the default, uses every processor. Results never depend on this number. */
TIN_API void tin_context_set_threads(tin_context *context, unsigned threads);
TIN_API void tin_context_set_progress(tin_context *context, tin_progress *progress, void *user);

/* Stops the running call and all later ones. Safe in a signal handler and from any thread. */
TIN_API void tin_context_cancel(tin_context *context);

/* ---- Constraints ---------------------------------------------------------------------------- */

typedef struct tin_constraints tin_constraints;

typedef enum tin_line_kind {
    TIN_LINE_BREAK = 0, /* becomes a chain of edges */
    TIN_LINE_RING = 1   /* is closed; the domain is what lies within an odd number of rings */
} tin_line_kind;

/* Copies lines of lengths[i] points each, which follow each other in `xyz` as x, y, z; z may be
 * NaN. Lines may touch, overlap and repeat, but where they cross, both must have a point. */
TIN_API tin_status tin_constraints_create(tin_context *context, const double *xyz,
                                          const size_t *lengths, const tin_line_kind *kinds,
                                          size_t line_count, tin_constraints **constraints);
TIN_API void tin_constraints_free(tin_constraints *constraints);

/* ---- Sites ---------------------------------------------------------------------------------- */

/* A site is a distinct x, y. */
typedef struct tin_sites tin_sites;

typedef enum tin_duplicates {
    TIN_DUPLICATES_MEAN = 0,
    TIN_DUPLICATES_MIN = 1,
    TIN_DUPLICATES_MAX = 2,
    TIN_DUPLICATES_FIRST = 3,
    TIN_DUPLICATES_ERROR = 4
} tin_duplicates;

typedef struct tin_sites_options {
    size_t size;                   /* set by tin_sites_defaults */
    tin_duplicates duplicates;     /* the height of samples that share a site; default: the mean */
    double merge_distance;         /* samples this close to a site join it; default 0 */
    const tin_constraints *domain; /* samples outside its rings are left out; the rim is inside */
} tin_sites_options;

TIN_API void tin_sites_options_init(tin_sites_options *options, size_t size);
#define tin_sites_defaults(options) tin_sites_options_init((options), sizeof *(options))

/* Copies `count` samples, which must be finite. NULL options mean the defaults. */
TIN_API tin_status tin_sites_create(tin_context *context, const double *x, const double *y,
                                    const double *z, size_t count, const tin_sites_options *options,
                                    tin_sites **sites);
TIN_API void tin_sites_free(tin_sites *sites);

TIN_API size_t tin_sites_count(const tin_sites *sites);
TIN_API const double *tin_sites_xy(const tin_sites *sites); /* x, y, x, y, ... */
TIN_API const double *tin_sites_z(const tin_sites *sites);
/* For each site, the first of its samples, as an index into the arrays that were given. */
TIN_API const uint32_t *tin_sites_rows(const tin_sites *sites);
/* The number of samples that joined another. */
TIN_API size_t tin_sites_merged(const tin_sites *sites);
/* The number of samples outside the domain. */
TIN_API size_t tin_sites_outside(const tin_sites *sites);
/* The largest difference in height within one site. `site`, unless NULL, gets it or TIN_NONE. */
TIN_API double tin_sites_largest_spread(const tin_sites *sites, uint32_t *site);

/* ---- Neighbourhood queries ------------------------------------------------------------------ */

typedef struct tin_kdtree tin_kdtree;

/* Copies `count` finite points, given as x, y, x, y, ... Queries answer with their indices. */
TIN_API tin_status tin_kdtree_create(tin_context *context, const double *xy, size_t count,
                                     tin_kdtree **tree);
TIN_API void tin_kdtree_free(tin_kdtree *tree);

/* TIN_NONE if the tree is empty. Of equally near points, the lower index comes first. */
TIN_API uint32_t tin_kdtree_nearest(const tin_kdtree *tree, double x, double y);
/* Fills both arrays, of room `k`, nearest first, and returns how many it filled. */
TIN_API size_t tin_kdtree_k_nearest(const tin_kdtree *tree, double x, double y, size_t k,
                                    uint32_t *found, double *distances);
/* These two include the rim. They return the number of matches, and store up to `room` of them. */
TIN_API size_t tin_kdtree_in_radius(const tin_kdtree *tree, double x, double y, double radius,
                                    uint32_t *found, size_t room);
TIN_API size_t tin_kdtree_in_box(const tin_kdtree *tree, double x_min, double y_min, double x_max,
                                 double y_max, uint32_t *found, size_t room);

/* The exact convex hull, counter-clockwise as x, y, x, y, ...; under 3 corners on one line. */
TIN_API const double *tin_sites_hull(const tin_sites *sites, size_t *corner_count);
TIN_API double tin_sites_hull_area(const tin_sites *sites);
/* The greatest distance between two sites. `ends`, unless NULL, gets their x, y, x, y. */
TIN_API double tin_sites_diameter(const tin_sites *sites, double ends[4]);

/* Distances from each site to its nearest neighbour. All are 0 for a single site. */
typedef struct tin_spacing {
    size_t size; /* the caller sets this to sizeof(tin_spacing) */
    double min;  /* the closest pair */
    double median;
    double mean;
    double max;
    uint32_t closest[2]; /* the sites of the closest pair */
    uint32_t loneliest;  /* the site whose neighbour is `max` away */
} tin_spacing;

TIN_API tin_status tin_sites_spacing(tin_context *context, const tin_sites *sites,
                                     tin_spacing *spacing);

/* ---- Building ------------------------------------------------------------------------------- */

typedef struct tin_model tin_model;

typedef enum tin_domain {
    TIN_DOMAIN_AUTO = 0, /* convex, but a void too wide to bridge stays open */
    TIN_DOMAIN_HULL = 1  /* convex, with no opening */
} tin_domain;

typedef enum tin_method {
    TIN_METHOD_SEARCH = 0,
    TIN_METHOD_STAGED = 1 /* only inserts vertices; the search mends any bound that this leaves */
} tin_method;

typedef struct tin_build_options {
    size_t size;          /* set by tin_build_defaults */
    uint32_t min_samples; /* fewest sites in a triangle; default 10 */
    uint32_t max_samples; /* most sites in a triangle; 0, the default, is 3 * min_samples - 1 */
    uint32_t max_degree;  /* most edges at a vertex; default 8; 0 lifts the bound */
    tin_domain domain;
    bool best_effort;     /* return a mesh that breaks a bound, rather than TIN_ERROR_BOUND */
    double min_angle_deg; /* an aim, not a promise; default 25 */
    tin_method method;
    /* Of the polynomials that each triangle's sites should determine: 1 to 5, default 3. It does
     * not change min_samples; degrees 1 to 5 need 3, 6, 10, 15 and 21 sites. */
    uint32_t fit_degree;
    /* A promise on TIN_TRIANGLE_FIT_CONDITION, from 1 to 1e7. With 0, the default, the mesher only
     * aims at TIN_FAIR_CONDITION where that is cheap. */
    double max_condition;
    /* These three, default NULL, 0 and TIN_AUTO, can put the bounds out of reach. */
    const tin_constraints *constraints; /* must outlive the model; give the sites the same domain */
    double max_gap;                     /* gaps between the sites wider than this stay open */
    /* How far lines may be simplified. TIN_AUTO is a share of the local size of a triangle. To
     * verify, give the TIN_FIGURE_LINE_DEVIATION of the build; TIN_AUTO is then 0. */
    double line_tolerance;
    /* min_samples and max_condition then apply to a triangle's support: its own sites, and as many
     * members from about it as they need. TIN_AUTO keeps lines exactly. */
    bool borrow;
    bool promises_gap; /* no place of the mesh is farther than max_gap from a site */
    /* Unless 0, the default: max_samples then applies only to triangles whose patch misses a site
     * by more than this, and the others are made as large as may be. */
    double max_error;
} tin_build_options;

TIN_API void tin_build_options_init(tin_build_options *options, size_t size);
#define tin_build_defaults(options) tin_build_options_init((options), sizeof *(options))

/* Builds a TIN that keeps the bounds, fits its heights and checks the result in exact arithmetic.
 * NULL options mean the defaults. `sites` must outlive the model.
 * Too few sites, or all on one line, are TIN_ERROR_INPUT. */
TIN_API tin_status tin_build(tin_context *context, const tin_sites *sites,
                             const tin_build_options *options, tin_model **model);
TIN_API void tin_model_free(tin_model *model);

/* The number of triangles that tin_build aims at. With 0 sites it only checks the options. */
TIN_API tin_status tin_build_estimate(tin_context *context, size_t site_count,
                                      const tin_build_options *options, size_t *triangle_count);

/* ---- Triangulating -------------------------------------------------------------------------- */

typedef enum tin_start {
    TIN_START_DELAUNAY = 0, /* of four sites on a circle, the greatest in x, y counts as outside */
    TIN_START_GREEDY = 1,   /* the shortest edges that do not cross */
    TIN_START_INCREMENTAL = 2, /* inserted in the order of the rows, with no flips */
    TIN_START_RANDOM = 3       /* the same in a random order */
} tin_start;

typedef enum tin_optimize {
    TIN_OPTIMIZE_FLIP = 0,     /* only at vertices over the bound, and sparing the angles */
    TIN_OPTIMIZE_RANKED = 1,   /* every flip that improves its degree vector, and neutral ones */
    TIN_OPTIMIZE_REINSERT = 2, /* the highest vertex is taken out and put back */
    TIN_OPTIMIZE_NONE = 3
} tin_optimize;

/* What happens if a vertex is still over the bound. The hull stays, up to rounding. */
typedef enum tin_reduce {
    TIN_REDUCE_ADD = 0,
    TIN_REDUCE_REMOVE = 1,
    TIN_REDUCE_NONE = 2
} tin_reduce;

typedef enum tin_pick {
    TIN_PICK_AUTO = 0,      /* adds a chain of points across each fan; removes as NEIGHBOUR */
    TIN_PICK_HIGHEST = 1,   /* the highest triangle at the highest vertex; the highest vertex */
    TIN_PICK_NEIGHBOUR = 2, /* removing only: the highest neighbour of the highest vertex */
    TIN_PICK_RANDOM = 3     /* a random triangle, or a random neighbour, of the highest vertex */
} tin_pick;

typedef struct tin_triangulate_options {
    size_t size;         /* set by tin_triangulate_defaults */
    uint32_t max_degree; /* default 8; 0 lifts the bound, and leaves the start as it is */
    tin_start start;     /* the default of these four is the value 0 */
    tin_optimize optimize;
    tin_reduce reduce;
    tin_pick pick;
    bool best_effort; /* return a mesh over the bound, rather than TIN_ERROR_BOUND */
    uint64_t seed;    /* default 0 */
    /* As for tin_build, but TIN_AUTO keeps lines exactly. Their points become vertices. */
    const tin_constraints *constraints;
    double max_gap;
    double line_tolerance;
    bool promises_gap;
    /* With either, default 0, only some sites become vertices, and no other vertex is added but on
     * lines. Every site is within max_error of the TIN, vertically. With max_vertices alone, the
     * error is as small as the search can make it; see TIN_FIGURE_ERROR_BOUND. The methods above
     * must be the defaults. */
    double max_error;
    uint32_t max_vertices;
} tin_triangulate_options;

TIN_API void tin_triangulate_options_init(tin_triangulate_options *options, size_t size);
#define tin_triangulate_defaults(options) tin_triangulate_options_init((options), sizeof *(options))

/* Builds and checks a TIN through the sites themselves, by default over their whole hull. Its
 * vertices are the sites in their order, less any removed; then the points of lines; then any
 * added, whose heights lie on the others' constrained Delaunay surface. With NULL sites it only
 * checks the options. Otherwise as tin_build. */
TIN_API tin_status tin_triangulate(tin_context *context, const tin_sites *sites,
                                   const tin_triangulate_options *options, tin_model **model);

/* ---- Reading a model ------------------------------------------------------------------------ */

TIN_API size_t tin_model_vertex_count(const tin_model *model);
TIN_API size_t tin_model_triangle_count(const tin_model *model);
TIN_API const double *tin_model_xy(const tin_model *model); /* x, y, x, y, ... */
TIN_API const double *tin_model_z(const tin_model *model);
/* Three vertices to a triangle, counter-clockwise. */
TIN_API const uint32_t *tin_model_triangles(const tin_model *model);

/* The triangle opposite `corner` (0 to 2), or TIN_NONE on the border. */
TIN_API uint32_t tin_model_neighbour(const tin_model *model, size_t triangle, int corner);
/* Whether the edge opposite `corner` is Delaunay. Border edges are. */
TIN_API bool tin_model_edge_is_delaunay(const tin_model *model, size_t triangle, int corner);

TIN_API bool tin_model_edge_is_breakline(const tin_model *model, size_t triangle, int corner);

/* The tin_model_*_value functions return NaN for a value that this library does not know. */
typedef enum tin_triangle_value {
    TIN_TRIANGLE_AREA = 0,
    TIN_TRIANGLE_MIN_ANGLE_DEG = 1,
    TIN_TRIANGLE_DZ_DX = 2,
    TIN_TRIANGLE_DZ_DY = 3,
    TIN_TRIANGLE_DELAUNAY = 4, /* 1 if all three edges are */
    TIN_TRIANGLE_SITES = 5,    /* these three are NaN after tin_triangulate */
    TIN_TRIANGLE_RMSE = 6,
    TIN_TRIANGLE_MAX_ERROR = 7,
    TIN_TRIANGLE_IN_BOUNDS = 8, /* 0 only after best_effort: its count, condition or degrees */
    /* After tin_build: the 2-norm condition number of the Bernstein collocation matrix of its sites
     * at fit_degree, and the highest degree up to that, or 0, whose number is fair. */
    TIN_TRIANGLE_FIT_CONDITION = 9,
    TIN_TRIANGLE_FIT_DEGREE = 10,
    /* Its sites and the members that it borrows; the two errors and the last two are of these. */
    TIN_TRIANGLE_SUPPORT = 11,
    TIN_TRIANGLE_REACH = 12, /* the distance to the farthest of them */
    /* With max_error, errors are those of the patch, or after tin_triangulate of the plane. */
    TIN_TRIANGLE_OVER_ERROR = 13, /* 1 if the larger is over max_error */
    TIN_TRIANGLE_PLANE_ERROR = 14 /* after tin_build: the largest error of its plane */
} tin_triangle_value;

typedef enum tin_vertex_value {
    TIN_VERTEX_DEGREE = 0,
    TIN_VERTEX_ON_BORDER = 1,
    TIN_VERTEX_IS_SAMPLE = 2,
    TIN_VERTEX_IS_JUNCTION = 3 /* with borrow: so many lines meet that no degree is promised */
} tin_vertex_value;

typedef enum tin_site_value {
    TIN_SITE_TRIANGLE = 0, /* for a site that is a vertex, one of the triangles at it */
    TIN_SITE_RESIDUAL = 1, /* the site's height minus the surface's */
    TIN_SITE_B1 = 2,       /* barycentric coordinates, in the order of the corners */
    TIN_SITE_B2 = 3,
    TIN_SITE_B3 = 4
} tin_site_value;

TIN_API double tin_model_triangle_value(const tin_model *model, size_t triangle,
                                        tin_triangle_value value);
TIN_API double tin_model_vertex_value(const tin_model *model, size_t vertex,
                                      tin_vertex_value value);
TIN_API double tin_model_site_value(const tin_model *model, size_t site, tin_site_value value);

typedef enum tin_member_value {
    TIN_MEMBER_X = 0,
    TIN_MEMBER_Y = 1,
    TIN_MEMBER_Z = 2,
    TIN_MEMBER_SITE = 3,     /* NaN for a point on a line */
    TIN_MEMBER_DISTANCE = 4, /* from the triangle */
    TIN_MEMBER_IN_SIGHT = 5  /* 0 if too few were, and it lies around a corner */
} tin_member_value;

/* Of the members that a triangle borrows; NaN after the last. */
TIN_API double tin_model_member_value(const tin_model *model, size_t triangle, size_t member,
                                      tin_member_value value);

/* After tin_build: a triangle's own least-squares polynomial of degree n = TIN_TRIANGLE_FIT_DEGREE.
 * Returns the number of coefficients, (n + 1)(n + 2) / 2, or 0 if there is no such triangle. They
 * go with n! / (i! j! k!) b1^i b2^j b3^k, for i from n down to 0 and, within that, j from n - i
 * down. */
TIN_API size_t tin_model_patch(const tin_model *model, size_t triangle,
                               double coefficients[TIN_MAX_PATCH_SIZE]);

/* The border as simple rings, part by part: a counter-clockwise shell, then its clockwise holes.
 * tin_model_ring returns `*length` vertices, without repeating the first. */
TIN_API size_t tin_model_ring_count(const tin_model *model);
TIN_API const uint32_t *tin_model_ring(const tin_model *model, size_t ring, size_t *length,
                                       bool *is_hole);

/* Whether the search gave up and the mesh is the constructed strip: valid, but made of slivers. */
TIN_API bool tin_model_is_last_resort(const tin_model *model);

/* ---- Point location ------------------------------------------------------------------------- */

typedef struct tin_locator tin_locator;

/* The model must outlive the locator. */
TIN_API tin_status tin_locator_create(tin_context *context, const tin_model *model,
                                      tin_locator **locator);
TIN_API void tin_locator_free(tin_locator *locator);

/* The first triangle that holds the point, its rim included, and the height of its plane there.
 * Off the TIN they are TIN_NONE and NaN. */
TIN_API uint32_t tin_locator_triangle(const tin_locator *locator, double x, double y);
TIN_API double tin_locator_height(const tin_locator *locator, double x, double y);

/* ---- Voronoi cells -------------------------------------------------------------------------- */

typedef struct tin_voronoi tin_voronoi;

TIN_API tin_status tin_voronoi_create(tin_context *context, const tin_model *model,
                                      tin_voronoi **voronoi);
TIN_API void tin_voronoi_free(tin_voronoi *voronoi);

/* What is nearest to a vertex within the convex hull of the mesh: a counter-clockwise convex
 * polygon as x, y, x, y, ... A cell too small for doubles has under 3 corners. */
TIN_API const double *tin_voronoi_cell(const tin_voronoi *voronoi, size_t vertex,
                                       size_t *corner_count);

/* ---- Smooth surfaces ------------------------------------------------------------------------ */

/* Takes over any TIN as a model; `corners` is as for tin_verify. It fails only if triangles are
 * flat or overlap. `sites` may be NULL, unless the model is to be fitted on. Those outside it are
 * left out: TIN_FAULT_UNCOVERED_SITE in its verdict counts them, and their tin_model_site_value is
 * NaN. Edges within `line_tolerance` of the breaklines of `constraints`, which may be NULL, become
 * breaklines. */
TIN_API tin_status tin_model_import(tin_context *context, const double *corners,
                                    size_t triangle_count, const tin_sites *sites,
                                    const tin_constraints *constraints, double line_tolerance,
                                    tin_model **model);

typedef struct tin_surface tin_surface;

#define TIN_MAX_SUBDIVISIONS 4

typedef enum tin_outliers {
    TIN_OUTLIERS_WARN = 0, /* they are found and fitted, but choose nothing */
    TIN_OUTLIERS_DROP = 1,
    TIN_OUTLIERS_DROP_HIGH = 2 /* only those above the ground, and lesser ones too */
} tin_outliers;

typedef enum tin_spline {
    TIN_SPLINE_CLOUGH_TOCHER = 0, /* continuous in slope, but at breaklines */
    TIN_SPLINE_DMS = 1 /* triangular B-splines: continuous in curvature, at breaklines too */
} tin_spline;

typedef struct tin_fit_options {
    size_t size; /* set by tin_fit_defaults */
    /* How often every triangle is split in four. TIN_AUTO, the default, follows the data. */
    int32_t subdivisions;
    /* The weight of bending against misfit, from 0 to 1e9, in units of the area per site. So it
     * does not depend on the units of x, y or z; near 1 the surface averages a few neighbours.
     * TIN_AUTO, the default, cross-validates. */
    double smoothing;
    /* From 0, a thin plate, to 1, a membrane. TIN_AUTO, the default, cross-validates, and also
     * holds down hills and pits that no data support. */
    double tension;
    double domain_z; /* the height of the mesh's border, if `has_domain_z` */
    double max_gap;  /* no place farther from the data gets a value; 0, the default, for any */
    /* Its breaklines are contours: their heights are data along their whole length, but the
     * surface does not crease there. May be NULL. */
    const tin_constraints *contours;
    tin_outliers outliers;
    bool has_domain_z;

    tin_spline spline;
} tin_fit_options;

TIN_API void tin_fit_options_init(tin_fit_options *options, size_t size);
#define tin_fit_defaults(options) tin_fit_options_init((options), sizeof *(options))

/* A mesh to fit on, which promises no counts and so always exists. It follows `constraints`, which
 * may be NULL, to within `line_tolerance`, and is as fine as the data. It borrows the sites and the
 * constraints. */
TIN_API tin_status tin_fit_mesh(tin_context *context, const tin_sites *sites,
                                const tin_constraints *constraints, double line_tolerance,
                                const tin_fit_options *options, tin_model **model);

/* Fits a spline to the model's sites, by penalised least squares. The surface
 * does not need the model or the sites afterwards. With a NULL model it only checks the options. */
TIN_API tin_status tin_fit(tin_context *context, const tin_model *model,
                           const tin_fit_options *options, tin_surface **surface);
TIN_API void tin_surface_free(tin_surface *surface);

/* Evaluates at `count` points; outside the mesh the results are NaN. Any of the three result arrays
 * may be NULL. A point's values do not depend on which others are asked for. */
TIN_API tin_status tin_surface_evaluate(tin_context *context, const tin_surface *surface,
                                        const double *x, const double *y, size_t count, double *z,
                                        double *dz_dx, double *dz_dy);

/* The second derivatives, likewise. Those of a Clough-Tocher spline jump at its edges. */
TIN_API tin_status tin_surface_second_derivatives(tin_context *context, const tin_surface *surface,
                                                  const double *x, const double *y, size_t count,
                                                  double *d2z_dx2, double *d2z_dxdy,
                                                  double *d2z_dy2);

/* The error to expect at each point: about 68 % of true errors are smaller. NaN where the surface
 * has no value, or where no hold-out reached as far from the data. */
TIN_API tin_status tin_surface_uncertainty(tin_context *context, const tin_surface *surface,
                                           const double *x, const double *y, size_t count,
                                           double *sigma);

/* The root mean square error to expect over those of the points that have a value. NaN if it is
 * unknown at more than a tenth of them. A few thousand points are enough. */
TIN_API tin_status tin_surface_expected_rmse(tin_context *context, const tin_surface *surface,
                                             const double *x, const double *y, size_t count,
                                             double *rmse);

typedef enum tin_surface_value {
    TIN_SURFACE_SMOOTHING = 0,
    TIN_SURFACE_SUBDIVISIONS = 1,
    TIN_SURFACE_COEFFICIENTS = 2,
    TIN_SURFACE_RMSE = 3,            /* at the sites */
    TIN_SURFACE_VALIDATED_RMSE = 4,  /* at sites that were held out; NaN under 6 sites */
    TIN_SURFACE_VALIDATED_SITES = 5, /* how many those were */
    TIN_SURFACE_SPACING = 6,         /* the side of the typical area per site: a sensible pixel */
    TIN_SURFACE_TENSION = 7,
    TIN_SURFACE_EXPECTED_RMSE = 8, /* over all of the surface; NaN if it cannot be estimated */
    TIN_SURFACE_OUTLIERS = 9,
    TIN_SURFACE_DROPPED_SITES = 10, /* the outliers that were left out */
    TIN_SURFACE_SPLINE = 11         /* a tin_spline */
} tin_surface_value;

TIN_API double tin_surface_figure(const tin_surface *surface, tin_surface_value value);

/* The site of an outlier, the worst first, or TIN_NONE after the last. `residual` gets its height
 * above the ground that its neighbours give. Either pointer may be NULL. */
TIN_API uint32_t tin_surface_outlier(const tin_surface *surface, size_t index, double *residual,
                                     bool *is_dropped);

/* ---- Using a TIN ---------------------------------------------------------------------------- */

typedef struct tin_ground tin_ground;

/* Takes any program's triangles; `corners` is as for tin_verify. Upright faces and repeated ones
 * are left out. Triangles may differ in height along an edge that they share in plan, which is then
 * a wall. Overlaps are TIN_ERROR_INPUT, but for those up to `slack` wide, which are mended. */
TIN_API tin_status tin_ground_create(tin_context *context, const double *corners,
                                     size_t triangle_count, double slack, tin_ground **ground);
/* The ground does not need the model afterwards. */
TIN_API tin_status tin_ground_of_model(tin_context *context, const tin_model *model,
                                       tin_ground **ground);
TIN_API void tin_ground_free(tin_ground *ground);

typedef enum tin_ground_value {
    TIN_GROUND_TRIANGLES = 0,
    TIN_GROUND_AREA = 1, /* in plan */
    TIN_GROUND_Z_MIN = 2,
    TIN_GROUND_Z_MAX = 3,
    TIN_GROUND_WALL_EDGES = 4,
    TIN_GROUND_UPRIGHT_FACES = 5, /* all that had no area in plan */
    TIN_GROUND_REPEATED_FACES = 6,
    TIN_GROUND_MENDED_FACES = 7 /* folded slivers left out, and faces split at another's corner */
} tin_ground_value;

TIN_API double tin_ground_figure(const tin_ground *ground, tin_ground_value value);

/* As tin_surface_evaluate, of the planes. A point that misses the border only by rounding is on
 * it. On an edge, one of the two triangles answers. */
TIN_API tin_status tin_ground_evaluate(tin_context *context, const tin_ground *ground,
                                       const double *x, const double *y, size_t count, double *z,
                                       double *dz_dx, double *dz_dy);

/* Much smaller triangles over the same area, with their corners on a spline that is fitted to
 * `samples`, or with NULL to the ground's vertices. It creases at the edges that lie within
 * `line_tolerance` of the breaklines of `constraints`, which may be NULL. A wall is
 * TIN_ERROR_INPUT. */
TIN_API tin_status tin_ground_smooth(tin_context *context, const tin_ground *ground,
                                     const tin_sites *samples, const tin_constraints *constraints,
                                     double line_tolerance, const tin_fit_options *options,
                                     tin_ground **smooth);

/* A list of lines or rings, as contouring and draping give them. */
typedef struct tin_paths tin_paths;

typedef enum tin_path_value {
    TIN_PATH_LEVEL = 0,       /* of a contour, or the lower limit of a band */
    TIN_PATH_UPPER_LEVEL = 1, /* of a band */
    TIN_PATH_IS_HOLE = 2,
    TIN_PATH_LINE = 3, /* the index of the line that was draped */
    TIN_PATH_IS_ON_GROUND = 4,
    TIN_PATH_FROM = 5, /* these two are distances along that line, in plan */
    TIN_PATH_TO = 6
} tin_path_value;

TIN_API size_t tin_paths_count(const tin_paths *paths);
/* x, y, z, x, y, z, ... A closed path repeats its first point. NULL after the last path. */
TIN_API const double *tin_paths_xyz(const tin_paths *paths, size_t path, size_t *point_count);
/* NaN for a value that this kind of path does not have. */
TIN_API double tin_paths_value(const tin_paths *paths, size_t path, tin_path_value value);
TIN_API void tin_paths_free(tin_paths *paths);

#define TIN_MAX_LEVELS 100000

typedef struct tin_contour_options {
    size_t size;     /* set by tin_contour_defaults */
    double interval; /* unless 0, the default: levels at offset plus each multiple of it */
    double offset;
    const double *levels; /* further ones, in any order */
    size_t level_count;
    bool makes_bands;
} tin_contour_options;

TIN_API void tin_contour_options_init(tin_contour_options *options, size_t size);
#define tin_contour_defaults(options) tin_contour_options_init((options), sizeof *(options))

/* Gives lines by rising level, each with the higher ground on its right. Or gives the bands from
 * one level up to the next, as counter-clockwise shells, each followed by its clockwise holes.
 * Ground exactly at a level counts as above it. Only in a triangle that is thinner than the
 * rounding of its coordinates may paths touch or cross; a band is then what is within an odd number
 * of its rings. */
TIN_API tin_status tin_contour(tin_context *context, const tin_ground *ground,
                               const tin_contour_options *options, tin_paths **paths);

/* Lays lines on the ground. They have lengths[i] points each, which follow each other in `xy` as
 * x, y. Each gives a path for every stretch on the ground and off it; off it z is NaN. Paths keep
 * the lines' points, and get one at each edge, or with a `step` other than 0 at each multiple of
 * that distance along the line. */
TIN_API tin_status tin_drape(tin_context *context, const tin_ground *ground, const double *xy,
                             const size_t *lengths, size_t line_count, double step,
                             tin_paths **paths);

typedef struct tin_volumes tin_volumes;

typedef struct tin_volume_options {
    size_t size;               /* set by tin_volume_defaults */
    const tin_ground *against; /* the reference; with NULL, the default, it is the height 0 */
    const double *levels;      /* rising; the reference is raised by each. Default: only 0 */
    size_t level_count;
    const tin_constraints *domain; /* only what is within its rings counts; default NULL */
} tin_volume_options;

TIN_API void tin_volume_options_init(tin_volume_options *options, size_t size);
#define tin_volume_defaults(options) tin_volume_options_init((options), sizeof *(options))

/* Integrates over the overlay of the triangles and the domain. Nothing is sampled. */
TIN_API tin_status tin_volume(tin_context *context, const tin_ground *ground,
                              const tin_volume_options *options, tin_volumes **volumes);
TIN_API void tin_volumes_free(tin_volumes *volumes);

typedef enum tin_volume_value {
    TIN_VOLUME_CUT = 0, /* where the ground lies above the reference */
    TIN_VOLUME_FILL = 1,
    TIN_VOLUME_NET = 2,  /* cut less fill */
    TIN_VOLUME_AREA = 3, /* in plan, where both are known */
    TIN_VOLUME_CUT_AREA = 4,
    TIN_VOLUME_FILL_AREA = 5,
    TIN_VOLUME_AREA_ONLY_GROUND = 6, /* these two are 0 without `against` */
    TIN_VOLUME_AREA_ONLY_AGAINST = 7
} tin_volume_value;

/* `level` is an index. NaN after the last. */
TIN_API double tin_volumes_value(const tin_volumes *volumes, size_t level, tin_volume_value value);

/* ---- Checking ------------------------------------------------------------------------------- */

typedef struct tin_verdict tin_verdict;

typedef enum tin_fault {
    TIN_FAULT_FLAT_TRIANGLE = 0,
    TIN_FAULT_OVERLAP = 1,
    TIN_FAULT_HEIGHT = 2, /* a vertex with two heights, or none */
    TIN_FAULT_UNCOVERED_SITE = 3,
    TIN_FAULT_SITE_ON_EDGE = 4,
    TIN_FAULT_TOO_FEW_SITES = 5,
    TIN_FAULT_TOO_MANY_SITES = 6,
    TIN_FAULT_WRONG_COUNT = 7,
    TIN_FAULT_DEGREE = 8,
    TIN_FAULT_NEEDLESSLY_NOT_DELAUNAY = 9,
    TIN_FAULT_NOT_CONVEX = 10, /* with TIN_DOMAIN_HULL, and in a triangulation */
    TIN_FAULT_SITE_NOT_VERTEX = 11,
    TIN_FAULT_WRONG_HEIGHT = 12, /* a vertex at a site, with another height */
    TIN_FAULT_CONDITION = 13,
    TIN_FAULT_BREAKLINE = 14, /* no edges follow it, or a vertex on it has another height */
    TIN_FAULT_DOMAIN = 15,    /* the border is not the domain's */
    TIN_FAULT_MISFIT = 16,    /* heights that are not the fit to the sites; only in a stored TIN */
    TIN_FAULT_SUPPORT = 17,   /* it is not the one that the sites and lines give; likewise */
    TIN_FAULT_GAP = 18,       /* a triangle with a place farther than max_gap from every site */
    TIN_FAULT_ERROR = 19,     /* a site farther than max_error from a triangulation */
    TIN_FAULT_VERTEX_COUNT = 20, /* each vertex beyond max_vertices */
    TIN_FAULT_STRAY_VERTEX = 21  /* with either of those: one at no site and on no line */
} tin_fault;

typedef enum tin_figure {
    TIN_FIGURE_SITES = 0,
    TIN_FIGURE_TRIANGLES = 1,
    TIN_FIGURE_VERTICES = 2,
    TIN_FIGURE_INNER_EDGES = 3,
    TIN_FIGURE_NON_DELAUNAY_EDGES = 4,
    TIN_FIGURE_MAX_DEGREE = 5,
    TIN_FIGURE_SITES_MIN = 6,
    TIN_FIGURE_SITES_MAX = 7,
    TIN_FIGURE_SITES_MEAN = 8,
    TIN_FIGURE_ANGLE_MIN_DEG = 9, /* these three are of each triangle's smallest angle */
    TIN_FIGURE_ANGLE_MEDIAN_DEG = 10,
    TIN_FIGURE_TRIANGLES_UNDER_20_DEG = 11,
    TIN_FIGURE_AREA = 12,
    TIN_FIGURE_HULL_AREA = 13, /* of the sites */
    TIN_FIGURE_OPEN_AREA = 14, /* what the mesh leaves open of its own hull; 0 if it is convex */
    TIN_FIGURE_RMSE = 15,
    TIN_FIGURE_MAX_ERROR = 16,
    TIN_FIGURE_ADDED_VERTICES = 17, /* these three are of a triangulation only */
    TIN_FIGURE_REMOVED_SITES = 18,
    TIN_FIGURE_FLIPS = 19, /* made while lowering degrees, those taken back included */
    TIN_FIGURE_CONDITION_MAX = 20,
    TIN_FIGURE_ILL_CONDITIONED = 21, /* triangles over TIN_FAIR_CONDITION */
    TIN_FIGURE_LINE_DEVIATION = 22,  /* the largest distance between a line and its edges */
    TIN_FIGURE_BREAKLINE_EDGES = 23,
    TIN_FIGURE_SITES_ON_BREAKLINES = 24, /* of tin_build: without borrow they count for none */
    /* Of tin_build with max_gap: left out, on islands too small for a triangle and too far to join.
     * Their tin_model_site_value is NaN. */
    TIN_FIGURE_STRANDED_SITES = 25,
    TIN_FIGURE_BORROWING_TRIANGLES = 26, /* these four are known only with borrow */
    TIN_FIGURE_REACH_MAX = 27,
    TIN_FIGURE_SHORT_SUPPORTS = 28, /* triangles that have all there is, and still too few */
    TIN_FIGURE_JUNCTIONS = 29,
    /* Of tin_triangulate: the largest height between it and the constrained Delaunay surface. */
    TIN_FIGURE_SURFACE_CHANGE = 30,
    TIN_FIGURE_SURFACE_CHANGE_X = 31,
    TIN_FIGURE_SURFACE_CHANGE_Y = 32,
    TIN_FIGURE_ERROR_BOUND = 33, /* max_error, or what max_vertices allowed; NaN with neither */
    TIN_FIGURE_TRIANGLES_OVER_ERROR = 34,
    TIN_FIGURE_TRIANGLES_UNDER_10_DEG = 35
} tin_figure;

/* Checks any TIN against its sites and the bounds in `options`, in exact arithmetic. `corners` has
 * x, y, z three times for each triangle, in either winding. `claimed`, unless NULL, has the number
 * of sites that each is said to hold. A broken bound is a finding, not a failure. */
TIN_API tin_status tin_verify(tin_context *context, const double *corners, const uint32_t *claimed,
                              size_t triangle_count, const tin_sites *sites,
                              const tin_build_options *options, tin_verdict **verdict);
/* The same for a TIN through the sites. Edges must be Delaunay where the degree allows if the
 * options are the default start with TIN_OPTIMIZE_FLIP or with no bound. */
TIN_API tin_status tin_verify_triangulation(tin_context *context, const double *corners,
                                            size_t triangle_count, const tin_sites *sites,
                                            const tin_triangulate_options *options,
                                            tin_verdict **verdict);
TIN_API void tin_verdict_free(tin_verdict *verdict);

/* The check that tin_build or tin_triangulate made. The model owns it. */
TIN_API const tin_verdict *tin_model_verdict(const tin_model *model);

TIN_API bool tin_verdict_passed(const tin_verdict *verdict);
/* How often a fault occurs. `place`, unless NULL, gets the x and y of the first. */
TIN_API size_t tin_verdict_faults(const tin_verdict *verdict, tin_fault fault, double place[2]);
/* NaN if unknown, as it is for most figures when triangles overlap or are flat. */
TIN_API double tin_verdict_figure(const tin_verdict *verdict, tin_figure figure);

/* A name such as "too_few_sites", and a phrase that can follow a count, such as "triangles with too
 * few sites". Each is NULL past the last value, so a loop from 0 visits all. */
TIN_API const char *tin_fault_name(tin_fault fault);
TIN_API const char *tin_fault_phrase(tin_fault fault);
TIN_API const char *tin_figure_name(tin_figure figure);

#ifdef __cplusplus
}
#endif

#endif
