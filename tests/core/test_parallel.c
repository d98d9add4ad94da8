#include "support.h"

#include "base/parallel.h"

enum {
    MOST_ITEMS = 300
};

typedef struct tally {
    size_t count;
    size_t grain;
    unsigned workers;
    atomic_uint visits[MOST_ITEMS];
    atomic_uint faults;
} tally;

static void visit(void *shared, tin_range range) {
    const size_t begin = range.begin, end = range.end;
    tally *t = shared;
    t->faults += begin % t->grain != 0 || range.worker >= t->workers ||
                 (end != begin + t->grain && end != t->count);
    for (size_t i = begin; i < end; i++)
        t->visits[i]++;
}

static void assert_loop_covers(tin_context *context, size_t count, size_t grain) {
    const size_t runs = (count + grain - 1) / grain;
    tally t = {.count = count,
               .grain = grain,
               .workers = runs < context->threads ? (unsigned)runs : context->threads};
    assert_ok(tin_parallel_for(context, count, grain, visit, &t));
    assert_int_equal(t.faults, 0);
    for (size_t i = 0; i < MOST_ITEMS; i++)
        assert_int_equal(t.visits[i], i < count);
}

static void a_loop_visits_each_item_once_with_or_without_a_pool(void **state) {
    (void)state;
    tin_context *context = test_context();
    for (unsigned threads = 1; threads <= 9; threads += 2) {
        tin_context_set_threads(context, threads);
        assert_loop_covers(context, MOST_ITEMS, 7);
        tin_pool pool;
        tin_pool_start(context, &pool);
        for (size_t count = 0; count < MOST_ITEMS; count++)
            assert_loop_covers(context, count, 1 + count * 31 % 97);
        tin_sleep(50); /* the helpers fall asleep */
        assert_loop_covers(context, MOST_ITEMS, 1);
        tin_pool_stop(&pool);
        assert_null(context->pool);
    }
}

/* Its address tells the threads apart. */
static _Thread_local char this_thread;

typedef struct pair {
    const char *own_thread;
    int asides;
} pair;

static tin_status fail_on_purpose(void *shared) {
    ((pair *)shared)->own_thread = &this_thread;
    return tin_fail(test_context(), TIN_ERROR_LIMIT, "on purpose");
}

static void count_aside(void *shared) {
    ((pair *)shared)->asides++;
}

static void the_fallible_one_of_two_tasks_stays_on_the_calling_thread(void **state) {
    (void)state;
    for (unsigned threads = 1; threads <= 3; threads++) {
        tin_context_set_threads(test_context(), threads);
        pair p = {0};
        assert_fails(tin_do_both(test_context(), fail_on_purpose, count_aside, &p), TIN_ERROR_LIMIT,
                     "on purpose");
        assert_true(p.own_thread == &this_thread);
        assert_int_equal(p.asides, 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_loop_visits_each_item_once_with_or_without_a_pool),
        cmocka_unit_test(the_fallible_one_of_two_tasks_stays_on_the_calling_thread),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
