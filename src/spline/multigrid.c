#include "spline/multigrid.h"

#define MOST_ITERATIONS 300

/* How a fine vertex's jet follows from one end of its coarse edge: the height and the slope along
 * the edge are the cubic's, and the slope across is the mean. */
static tin_block inheritance(const tin_descent *descent, int end) {
    if (descent->end[0] == descent->end[1])
        return (tin_block){{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    const tin_point w = tin_step((tin_point){0, 0}, descent->way, end ? -1 : 1);
    const tin_point u = tin_step((tin_point){0, 0}, w, -0.75 / tin_dot(w, w));
    return (tin_block){{{0.5, w.x / 8, w.y / 8},
                        {2 * u.x, 0.5 + u.x * w.x, u.x * w.y},
                        {2 * u.y, u.y * w.x, 0.5 + u.y * w.y}}};
}

static int ends_of(const tin_descent *descent) {
    return descent->end[0] == descent->end[1] ? 1 : 2;
}

/* Adds a block and, since only half is stored, what its mirror image brings to the diagonal. */
static void add_mirrored(const tin_blocks *matrix, uint32_t row, uint32_t column,
                         const tin_block *block) {
    tin_block *sum = &matrix->block[row > column ? tin_blocks_find(matrix, row, column)
                                                 : tin_blocks_find(matrix, column, row)];
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            sum->at[i][j] +=
                (row >= column ? block->at[i][j] : 0) + (row <= column ? block->at[j][i] : 0);
}

/* The fine matrix, restricted to what the coarse level can express. */
static void coarsen(const tin_level *fine, const tin_blocks *coarse) {
    const tin_blocks *matrix = &fine->matrix;
    memset(coarse->block, 0, coarse->start[coarse->rows] * sizeof *coarse->block);
    for (uint32_t row = 0; row < matrix->rows; row++) {
        const tin_descent *own = &fine->descent[row];
        tin_block left[2];
        for (int a = 0; a < ends_of(own); a++) {
            const tin_block block = inheritance(own, a);
            left[a] = tin_block_transposed(&block);
        }
        for (size_t i = matrix->start[row]; i < matrix->start[row + 1]; i++) {
            const tin_descent *other = &fine->descent[matrix->column[i]];
            for (int b = 0; b < ends_of(other); b++) {
                const tin_block block = inheritance(other, b);
                const tin_block right = tin_block_transposed(&block);
                tin_block half = {{{0}}};
                tin_block_add_product(&right, &matrix->block[i], own == other ? 0.5 : 1, &half);
                for (int a = 0; a < ends_of(own); a++) {
                    tin_block whole = {{{0}}};
                    tin_block_add_product(&left[a], &half, 1, &whole);
                    add_mirrored(coarse, own->end[a], other->end[b], &whole);
                }
            }
        }
    }
}

static void invert_diagonal(const tin_blocks *matrix, tin_block *inverse) {
    for (uint32_t row = 0; row < matrix->rows; row++) {
        const tin_block *diagonal = &matrix->block[matrix->start[row + 1] - 1];
        const tin_block root = tin_block_inverse_root(diagonal, diagonal);
        const tin_block transposed = tin_block_transposed(&root);
        inverse[row] = (tin_block){{{0}}};
        tin_block_add_product(&transposed, &transposed, 1, &inverse[row]);
    }
}

tin_status tin_multigrid_prepare(tin_multigrid *solver, const tin_space *space) {
    tin_context *context = space->context;
    TIN_TRY(
        tin_resize(context, &solver->outer, (size_t)2 * space->level[space->finest].matrix.rows));
    for (int i = space->finest; i >= 0; i--) {
        const tin_blocks *matrix = &space->level[i].matrix;
        TIN_TRY(tin_resize(context, &solver->vectors[i], (size_t)3 * matrix->rows));
        if (i == 0)
            break;
        TIN_TRY(tin_resize(context, &solver->inverse[i], matrix->rows));
        TIN_TRY(tin_check_cancel(context));
        invert_diagonal(matrix, solver->inverse[i]);
        coarsen(&space->level[i], &space->level[i - 1].matrix);
    }
    return tin_cholesky_factor(context, &solver->factor, &space->level[0].matrix);
}

/* A sweep from zero. What it leaves unsolved in a row comes only from the later ones. */
static void sweep_forward(const tin_blocks *matrix, const tin_block *inverse, const tin_jet *load,
                          tin_jet *x, tin_jet *rest) {
    for (uint32_t row = 0; row < matrix->rows; row++) {
        const size_t diagonal = matrix->start[row + 1] - 1;
        tin_jet sum = load[row];
        tin_jet own = {{0}};
        for (size_t i = matrix->start[row]; i < diagonal; i++)
            tin_block_apply(&matrix->block[i], &x[matrix->column[i]], -1, &sum);
        tin_block_apply(&inverse[row], &sum, 1, &own);
        x[row] = own;
        rest[row] = (tin_jet){{0}};
        for (size_t i = matrix->start[row]; i < diagonal; i++)
            tin_block_apply_transposed(&matrix->block[i], &own, -1, &rest[matrix->column[i]]);
    }
}

static void sweep_backward(const tin_blocks *matrix, const tin_block *inverse, const tin_jet *load,
                           tin_jet *x, tin_jet *rest) {
    memcpy(rest, load, matrix->rows * sizeof *rest);
    for (uint32_t row = matrix->rows; row-- > 0;) {
        const size_t diagonal = matrix->start[row + 1] - 1;
        tin_jet sum = rest[row];
        tin_jet own = {{0}};
        for (size_t i = matrix->start[row]; i < diagonal; i++)
            tin_block_apply(&matrix->block[i], &x[matrix->column[i]], -1, &sum);
        tin_block_apply(&inverse[row], &sum, 1, &own);
        x[row] = own;
        for (size_t i = matrix->start[row]; i < diagonal; i++)
            tin_block_apply_transposed(&matrix->block[i], &own, -1, &rest[matrix->column[i]]);
    }
}

/* A level's three vectors are its load, its answer and room to work. */
static void cycle(const tin_multigrid *solver, const tin_space *space, int index) {
    const tin_level *level = &space->level[index];
    const uint32_t rows = level->matrix.rows;
    const tin_jet *load = solver->vectors[index];
    tin_jet *x = solver->vectors[index] + rows;
    tin_jet *rest = x + rows;
    if (index == 0) {
        memcpy(x, load, rows * sizeof *x);
        tin_cholesky_solve(&solver->factor, x);
        return;
    }
    tin_jet *coarse = solver->vectors[index - 1];
    const uint32_t coarse_rows = space->level[index - 1].matrix.rows;
    sweep_forward(&level->matrix, solver->inverse[index], load, x, rest);
    memset(coarse, 0, coarse_rows * sizeof *coarse);
    for (uint32_t v = 0; v < rows; v++) {
        for (int end = 0; end < ends_of(&level->descent[v]); end++) {
            const tin_block block = inheritance(&level->descent[v], end);
            tin_block_apply_transposed(&block, &rest[v], 1, &coarse[level->descent[v].end[end]]);
        }
    }
    cycle(solver, space, index - 1);
    for (uint32_t v = 0; v < rows; v++) {
        for (int end = 0; end < ends_of(&level->descent[v]); end++) {
            const tin_block block = inheritance(&level->descent[v], end);
            tin_block_apply(&block, &coarse[coarse_rows + level->descent[v].end[end]], 1, &x[v]);
        }
    }
    sweep_backward(&level->matrix, solver->inverse[index], load, x, rest);
}

static double inner_product(const tin_jet *a, const tin_jet *b, uint32_t rows) {
    double sum = 0;
    for (uint32_t v = 0; v < rows; v++)
        sum +=
            a[v].part[0] * b[v].part[0] + a[v].part[1] * b[v].part[1] + a[v].part[2] * b[v].part[2];
    return sum;
}

/* sum = a + scale * b */
static void combine(tin_jet *sum, const tin_jet *a, double scale, const tin_jet *b, uint32_t rows) {
    for (uint32_t v = 0; v < rows; v++)
        for (int i = 0; i < 3; i++)
            sum[v].part[i] = a[v].part[i] + scale * b[v].part[i];
}

tin_status tin_multigrid_solve(const tin_multigrid *solver, const tin_space *space,
                               const tin_objective *objective, tin_jet *x, bool *converged) {
    const tin_blocks *matrix = &space->level[space->finest].matrix;
    const uint32_t rows = matrix->rows;
    tin_jet *residual = solver->vectors[space->finest];
    const tin_jet *improved = residual + rows;
    tin_jet *direction = solver->outer;
    tin_jet *product = direction + rows;
    tin_blocks_multiply(matrix, x, product);
    combine(residual, objective->load, -1, product, rows);
    memset(direction, 0, rows * sizeof *direction);
    double value = objective->constant - inner_product(objective->load, x, rows) -
                   inner_product(residual, x, rows);
    double first = 0;
    double previous = INFINITY;
    *converged = false;
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        cycle(solver, space, space->finest);
        const double gain = inner_product(residual, improved, rows);
        first = iteration == 0 ? gain : first;
        /* A warm start must still move, or a change of smoothing would seem to have no effect. */
        const double goal =
            tin_max(tin_min(objective->tolerance * tin_max(value, 1e-15 * objective->constant),
                            1e-2 * first),
                    1e-21 * objective->constant);
        *converged = gain <= goal;
        if (*converged)
            break;
        if (objective->stage)
            TIN_TRY(
                tin_report_progress(space->context, objective->stage,
                                    tin_min(1, tin_max(log(first / gain) / log(first / goal), 0))));
        TIN_TRY(tin_check_cancel(space->context));
        combine(direction, improved, gain / previous, direction, rows);
        tin_blocks_multiply(matrix, direction, product);
        const double step = gain / inner_product(direction, product, rows);
        if (!(step > 0 && isfinite(step)))
            break;
        combine(x, x, step, direction, rows);
        combine(residual, residual, -step, product, rows);
        value -= step * gain;
        previous = gain;
    }
    return TIN_OK;
}

void tin_multigrid_clear(tin_context *context, tin_multigrid *solver) {
    tin_cholesky_clear(context, &solver->factor);
    for (int i = 0; i <= TIN_MAX_SUBDIVISIONS; i++)
        tin_release(context, solver->inverse[i], solver->vectors[i]);
    tin_release(context, solver->outer);
    *solver = (tin_multigrid){0};
}
