#include "spline/equations.h"

#include "geometry/point.h"

#define NEGLIGIBLE 1e-8      /* of an equation's largest factor */
#define TOLERANCE 5e-5       /* of what there was to gain at the start */
#define MOST_ITERATIONS 2000 /* far more than a damping of 1e-3 allows for */

enum {
    PULL,
    WEIGHT,
    DIRECTION,
    PRODUCT,
    VECTORS
};

static double *vector(const tin_equations *equations, int which) {
    return equations->vectors + (size_t)which * equations->size;
}

tin_status tin_equations_begin(tin_equations *equations) {
    tin_context *context = equations->context;
    TIN_TRY(tin_resize(context, &equations->open, equations->size));
    TIN_TRY(tin_resize(context, &equations->touched, equations->size));
    for (uint32_t i = 0; i < equations->size; i++)
        equations->open[i] = NAN;
    equations->vectors = tin_allocate_zeroed(context, equations->size, VECTORS * sizeof(double));
    return equations->vectors ? TIN_OK : TIN_ERROR_MEMORY;
}

void tin_equation_add(tin_equations *equations, uint32_t unknown, double factor) {
    double *open = &equations->open[unknown];
    if (isnan(*open))
        equations->touched[equations->touched_count++] = unknown;
    *open = isnan(*open) ? factor : *open + factor;
}

tin_status tin_equation_end(tin_equations *equations, double target, double weight) {
    tin_equations *q = equations;
    TIN_TRY(tin_reserve(q->context, &q->term, &q->term_room, q->term_count + q->touched_count));
    TIN_TRY(tin_reserve(q->context, &q->length, &q->room, q->count + 1));
    double miss = target;
    double largest = 0;
    for (uint32_t k = 0; k < q->touched_count; k++) {
        miss -= q->open[q->touched[k]] * q->x[q->touched[k]];
        largest = tin_max(largest, fabs(q->open[q->touched[k]]));
    }
    const size_t first = q->term_count;
    const double root = sqrt(weight);
    for (uint32_t k = 0; k < q->touched_count; k++) {
        const uint32_t i = q->touched[k];
        const float factor = (float)(root * q->open[i]);
        if (fabs(q->open[i]) > NEGLIGIBLE * largest) {
            q->term[q->term_count++] = (tin_term){i, factor};
            vector(q, PULL)[i] += factor * root * miss;
            vector(q, WEIGHT)[i] += (double)factor * factor;
        }
        q->open[i] = NAN;
    }
    q->length[q->count++] = (uint32_t)(q->term_count - first);
    q->touched_count = 0;
    return TIN_OK;
}

/* Adds the normal equations' matrix times the direction. */
static void multiply(const tin_equations *equations, const double *direction, double *product) {
    const tin_term *term = equations->term;
    for (size_t row = 0; row < equations->count; term += equations->length[row++]) {
        const uint32_t length = equations->length[row];
        double sum = 0;
        for (uint32_t k = 0; k < length; k++)
            sum += term[k].factor * direction[term[k].unknown];
        for (uint32_t k = 0; k < length; k++)
            product[term[k].unknown] += term[k].factor * sum;
    }
}

/* Conjugate gradients, scaled by the weights. */
tin_status tin_equations_solve(const tin_equations *equations, double damping, tin_stage stage) {
    const uint32_t size = equations->size;
    double *pull = vector(equations, PULL);
    double *weight = vector(equations, WEIGHT);
    double *direction = vector(equations, DIRECTION);
    double *product = vector(equations, PRODUCT);
    double gain = 0;
    for (uint32_t i = 0; i < size; i++) {
        weight[i] = weight[i] > 0 ? weight[i] : 1;
        gain += pull[i] * pull[i] / weight[i];
    }
    const double first = gain;
    double previous = INFINITY;
    for (int iteration = 0; iteration < MOST_ITERATIONS && gain > TOLERANCE * first; iteration++) {
        const double done = tin_max(log(gain / first) / log(TOLERANCE), 0);
        TIN_TRY(stage ? tin_report_progress(equations->context, stage, done)
                      : tin_check_cancel(equations->context));
        for (uint32_t i = 0; i < size; i++) {
            direction[i] = pull[i] / weight[i] + gain / previous * direction[i];
            product[i] = damping * weight[i] * direction[i];
        }
        multiply(equations, direction, product);
        double stiffness = 0;
        for (uint32_t i = 0; i < size; i++)
            stiffness += direction[i] * product[i];
        const double step = gain / stiffness;
        previous = gain;
        gain = 0;
        for (uint32_t i = 0; i < size; i++) {
            equations->x[i] += step * direction[i];
            pull[i] -= step * product[i];
            gain += pull[i] * pull[i] / weight[i];
        }
    }
    return TIN_OK;
}

void tin_equations_clear(tin_equations *equations) {
    tin_release(equations->context, equations->term, equations->length, equations->vectors,
                equations->open, equations->touched);
}
