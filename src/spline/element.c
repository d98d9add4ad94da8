#include "spline/element.h"

#include "spline/bernstein.h"

/* The ordinates of a piece, named by the powers of its start, its end and the centroid. */
enum {
    B300,
    B210,
    B201,
    B120,
    B111,
    B102,
    B030,
    B021,
    B012,
    B003
};

/* For each quadratic's ordinate, in the same order, the cubic's three that it is blended from. */
static const int from_cubic[6][3] = {{B300, B210, B201}, {B210, B120, B111}, {B201, B111, B102},
                                     {B120, B030, B021}, {B111, B021, B012}, {B102, B012, B003}};
static const int from_quadratic[3][3] = {{0, 1, 2}, {1, 3, 4}, {2, 4, 5}};

static tin_point to_centroid(const tin_element *element, int corner) {
    return tin_step((tin_point){0, 0},
                    tin_minus(element->side[corner], element->side[(corner + 2) % 3]), 1.0 / 3);
}

static double ahead(const tin_jet *jet, tin_point way, double share) {
    return jet->part[0] + share * (jet->part[1] * way.x + jet->part[2] * way.y);
}

void tin_element_ordinates(const tin_element *element, const tin_jet corner[3],
                           tin_ordinates *ordinates) {
    for (int k = 0; k < 3; k++) {
        const int next = (k + 1) % 3;
        const tin_point side = element->side[k];
        double *b = ordinates->piece[k];
        b[B300] = corner[k].part[0];
        b[B030] = corner[next].part[0];
        b[B210] = ahead(&corner[k], side, 1.0 / 3);
        b[B120] = ahead(&corner[next], side, -1.0 / 3);
        b[B201] = ahead(&corner[k], to_centroid(element, k), 1.0 / 3);
        b[B021] = ahead(&corner[next], to_centroid(element, next), 1.0 / 3);
        /* The slope from the centroid's foot on the side to the centroid must be linear. */
        const double foot = tin_dot(to_centroid(element, k), side) / tin_dot(side, side);
        const double at_start = b[B201] - (1 - foot) * b[B300] - foot * b[B210];
        const double at_end = b[B021] - (1 - foot) * b[B120] - foot * b[B030];
        b[B111] = (1 - foot) * b[B210] + foot * b[B120] + (at_start + at_end) / 2;
    }
    double centre = 0;
    for (int k = 0; k < 3; k++) {
        double *b = ordinates->piece[k];
        double *before = ordinates->piece[(k + 2) % 3];
        b[B102] = before[B012] = (b[B201] + b[B111] + before[B111]) / 3;
        centre += b[B102] / 3;
    }
    for (int k = 0; k < 3; k++)
        ordinates->piece[k][B003] = centre;
}

/* A point is in the piece opposite the corner of least weight. */
static int piece_of(const double weight[3], double within[3]) {
    int k = weight[0] < weight[2] ? 1 : 0;
    k = weight[1] < weight[(k + 2) % 3] ? 2 : k;
    const double least = weight[(k + 2) % 3];
    within[0] = weight[k] - least;
    within[1] = weight[(k + 1) % 3] - least;
    within[2] = 3 * least;
    return k;
}

/* The gradients of a piece's three weights. Returns its area. */
static double weight_gradients(const tin_element *element, int k, tin_point gradient[3]) {
    const tin_point u = element->side[k];
    const tin_point v = to_centroid(element, k);
    const double doubled = tin_max(tin_cross(u, v), 1e-16 * tin_dot(u, u));
    gradient[1] = (tin_point){v.y / doubled, -v.x / doubled};
    gradient[2] = (tin_point){-u.y / doubled, u.x / doubled};
    gradient[0] = (tin_point){-gradient[1].x - gradient[2].x, -gradient[1].y - gradient[2].y};
    return doubled / 2;
}

static double blend(const double *values, const int index[3], const double weight[3]) {
    return weight[0] * values[index[0]] + weight[1] * values[index[1]] +
           weight[2] * values[index[2]];
}

/* De Casteljau's first two steps: what is left is the tangent plane. */
static void tangent_plane(const double cubic[10], const double within[3], double plane[3]) {
    double quadratic[6];
    for (int i = 0; i < 6; i++)
        quadratic[i] = blend(cubic, from_cubic[i], within);
    for (int i = 0; i < 3; i++)
        plane[i] = blend(quadratic, from_quadratic[i], within);
}

static tin_hessian hessian_of(const double cubic[10], const tin_point gradient[3],
                              const double within[3]) {
    const double along_x[3] = {gradient[0].x, gradient[1].x, gradient[2].x};
    const double along_y[3] = {gradient[0].y, gradient[1].y, gradient[2].y};
    double in_x[3];
    double in_y[3];
    const int all[3] = {0, 1, 2};
    tangent_plane(cubic, along_x, in_x);
    tangent_plane(cubic, along_y, in_y);
    double quadratic[6];
    double mixed[3];
    for (int i = 0; i < 6; i++)
        quadratic[i] = blend(cubic, from_cubic[i], along_x);
    for (int i = 0; i < 3; i++)
        mixed[i] = blend(quadratic, from_quadratic[i], along_y);
    return (tin_hessian){{6 * blend(in_x, all, within), 6 * blend(mixed, all, within),
                          6 * blend(in_y, all, within)}};
}

tin_jet tin_element_evaluate(const tin_element *element, const tin_ordinates *ordinates,
                             const double weight[3], tin_hessian *hessian) {
    double within[3];
    double plane[3];
    tin_point gradient[3];
    const int k = piece_of(weight, within);
    tangent_plane(ordinates->piece[k], within, plane);
    weight_gradients(element, k, gradient);
    if (hessian)
        *hessian = hessian_of(ordinates->piece[k], gradient, within);
    const double rise[2] = {plane[1] - plane[0], plane[2] - plane[0]};
    return (tin_jet){{plane[0] + within[1] * rise[0] + within[2] * rise[1],
                      3 * (rise[0] * gradient[1].x + rise[1] * gradient[2].x),
                      3 * (rise[0] * gradient[1].y + rise[1] * gradient[2].y)}};
}

void tin_element_basis_of(const tin_element *element, tin_element_basis *basis) {
    for (int f = 0; f < 9; f++) {
        tin_jet corner[3] = {{{0}}};
        tin_ordinates ordinates;
        corner[f / 3].part[f % 3] = 1;
        tin_element_ordinates(element, corner, &ordinates);
        for (int k = 0; k < 3; k++)
            for (int i = 0; i < 10; i++)
                basis->piece[k][i][f] = ordinates.piece[k][i];
    }
}

void tin_element_basis_values(const tin_element_basis *basis, const double weight[3],
                              double value[9]) {
    double w[3];
    const int k = piece_of(weight, w);
    double bernstein[10];
    tin_cubic_basis(w, bernstein);
    double sum[9] = {0};
    for (int i = 0; i < 10; i++)
        for (int f = 0; f < 9; f++)
            sum[f] += bernstein[i] * basis->piece[k][i][f];
    memcpy(value, sum, sizeof sum);
}

/* The derivatives xx, xy, yy, x and y of all nine functions of a piece. */
static void differentiate(const double cubic[10][9], const tin_point gradient[3],
                          const double within[3], double derivative[5][9]) {
    const double along_x[3] = {gradient[0].x, gradient[1].x, gradient[2].x};
    const double along_y[3] = {gradient[0].y, gradient[1].y, gradient[2].y};
    for (int f = 0; f < 9; f++) {
        double quadratic[6];
        for (int i = 0; i < 6; i++)
            quadratic[i] = within[0] * cubic[from_cubic[i][0]][f] +
                           within[1] * cubic[from_cubic[i][1]][f] +
                           within[2] * cubic[from_cubic[i][2]][f];
        double in_x[3];
        double in_y[3];
        for (int i = 0; i < 3; i++) {
            in_x[i] = blend(quadratic, from_quadratic[i], along_x);
            in_y[i] = blend(quadratic, from_quadratic[i], along_y);
        }
        const int all[3] = {0, 1, 2};
        derivative[0][f] = 6 * blend(in_x, all, along_x);
        derivative[1][f] = 6 * blend(in_x, all, along_y);
        derivative[2][f] = 6 * blend(in_y, all, along_y);
        derivative[3][f] = 3 * blend(in_x, all, within);
        derivative[4][f] = 3 * blend(in_y, all, within);
    }
}

/* The middles of a piece's sides integrate the bending exactly, and the tension nearly. */
void tin_element_energy(const tin_element *element, const tin_element_basis *basis, double bending,
                        double tension, double matrix[9][9]) {
    static const double middles[3][3] = {{0.5, 0.5, 0}, {0, 0.5, 0.5}, {0.5, 0, 0.5}};
    const double weight[5] = {bending, 2 * bending, bending, tension, tension};
    memset(matrix, 0, sizeof(double[9][9]));
    for (int k = 0; k < 3; k++) {
        tin_point gradient[3];
        const double share = weight_gradients(element, k, gradient) / 3;
        for (int m = 0; m < 3; m++) {
            double derivative[5][9];
            differentiate(basis->piece[k], gradient, middles[m], derivative);
            for (int d = 0; d < 5; d++)
                for (int i = 0; i < 9; i++)
                    for (int j = 0; j < 9; j++)
                        matrix[i][j] += share * weight[d] * derivative[d][i] * derivative[d][j];
        }
    }
}
