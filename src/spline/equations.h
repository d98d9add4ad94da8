/* Sparse linear equations, solved in the least-squares sense near a start. Each unknown is held to
 * its start by a small share of the weight that the equations put on it (Marquardt 1963). That
 * bounds the condition, and so the iterations, on any mesh. */
#pragma once

#include "base/context.h"

typedef struct tin_term {
    uint32_t unknown;
    float factor; /* only the change from the start is solved for, so this precision is ample */
} tin_term;

/* Starts zeroed, but for the first three. */
typedef struct tin_equations {
    tin_context *context;
    uint32_t size;
    double *x; /* the start, and then the answer */

    tin_term *term;
    size_t term_count;
    size_t term_room;
    uint32_t *length; /* by equation */
    size_t count;
    size_t room;
    double *vectors;   /* the pull on each unknown, its weight, and room to work */
    double *open;      /* by unknown: its factor in the equation that is being written, or NaN */
    uint32_t *touched; /* those that have one */
    uint32_t touched_count;
} tin_equations;

/* tin_equations_clear is due even after a failure. */
tin_status tin_equations_begin(tin_equations *equations);

/* An equation is written term by term, in which an unknown may come again. */
void tin_equation_add(tin_equations *equations, uint32_t unknown, double factor);
tin_status tin_equation_end(tin_equations *equations, double target, double weight);

/* `stage` is to report progress under, or none. */
tin_status tin_equations_solve(const tin_equations *equations, double damping, tin_stage stage);
void tin_equations_clear(tin_equations *equations);
