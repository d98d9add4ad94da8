#pragma once

#include "base/context.h"
#include "geometry/point.h"

/* Border vertices on a straight side are rounded, so a convex mesh misses a little of its hull. */
#define TIN_CONVEX_TOLERANCE 5e-7
#define TIN_FAULT_KINDS (TIN_FAULT_STRAY_VERTEX + 1)
#define TIN_FIGURE_KINDS (TIN_FIGURE_TRIANGLES_UNDER_10_DEG + 1)

struct tin_verdict {
    tin_context *context;
    size_t faults[TIN_FAULT_KINDS];
    tin_point place[TIN_FAULT_KINDS];
    double figure[TIN_FIGURE_KINDS];
    bool is_last_resort;
};

/* No fault, and every figure unknown. */
void tin_verdict_reset(tin_context *context, tin_verdict *verdict);
void tin_verdict_add(tin_verdict *verdict, tin_fault fault, tin_point place);

/* Whether there are faults, and all are of the kinds whose bits are set. */
bool tin_verdict_fails_only(const tin_verdict *verdict, unsigned kinds);

/* Whether it has no fault, or only the broken bounds that a best effort allows. */
bool tin_verdict_is_acceptable(const tin_verdict *verdict, bool best_effort);

/* Makes the faults, with their places, the message of the context. */
void tin_verdict_describe(const tin_verdict *verdict);

/* The same as a TIN_ERROR_BOUND. `cause` may be NULL. */
tin_status tin_verdict_fail(const tin_verdict *verdict, const char *cause, unsigned remedies);
