#include "support.h"

#include "base/platform/files.h"
#include "base/platform/system.h"

/* No code page of Windows has all of these, and the last takes two units of UTF-16. */
#define FOREIGN "Höhe 点𝔸"

static tin_path room;

static tin_path in_room(const char *name) {
    return tin_path_join(room.text, name);
}

static void put(const char *name, const char *text) {
    FILE *file = tin_open_file(in_room(name).text, "wb");
    assert_non_null(file);
    fputs(text, file);
    assert_int_equal(fclose(file), 0);
}

static void assert_holds(const char *name, const char *text) {
    char found[64] = "";
    FILE *file = tin_open_file(in_room(name).text, "rb");
    assert_non_null(file);
    assert_int_equal(fread(found, 1, sizeof found - 1, file), strlen(text));
    fclose(file);
    assert_string_equal(found, text);
}

static tin_file_kind kind_of(const char *name) {
    return tin_look_at(in_room(name).text).kind;
}

static bool are_one_file(const char *a, const char *b) {
    const tin_file_facts first = tin_look_at(in_room(a).text);
    const tin_file_facts second = tin_look_at(in_room(b).text);
    return first.kind && first.volume == second.volume && first.index == second.index;
}

static bool replace(const char *fresh, const char *target, const char *backup) {
    return tin_replace_file(in_room(fresh).text, in_room(target).text, in_room(backup).text);
}

static void names_are_utf8(void **state) {
    (void)state;
    put(FOREIGN, "one\ntwo\x1a");
    assert_holds(FOREIGN, "one\ntwo\x1a");
    assert_true(tin_flush_to_disk(in_room(FOREIGN).text));
    const tin_path whole = tin_path_resolve(in_room("./" FOREIGN).text);
    assert_string_equal(whole.text + strlen(whole.text) - strlen(FOREIGN), FOREIGN);
    assert_true(strlen(whole.text) > strlen(in_room("./" FOREIGN).text));
    assert_int_equal(tin_look_at(whole.text).kind, TIN_PLAIN_FILE);
#ifdef _WIN32
    assert_int_equal(tin_rename(whole.text, FOREIGN), true);
    assert_int_equal(_wremove(L"H\u00f6he \u70b9\U0001d538"), 0);
#else
    assert_true(tin_remove_file(whole.text));
#endif
    assert_int_equal(kind_of(FOREIGN), TIN_NO_FILE);
    assert_int_equal(errno, ENOENT);
}

static void a_path_may_be_longer_than_260_characters(void **state) {
    (void)state;
    tin_path deep = {"deep"};
    while (strlen(deep.text) < 600)
        deep = tin_path_join(deep.text, "a folder with a name of some length");
    assert_true(tin_make_folder(in_room(deep.text).text));
    assert_true(tin_can_write_in(in_room(deep.text).text));
    deep = tin_path_join(deep.text, FOREIGN);
    put(deep.text, "far");
    const tin_path whole = tin_path_resolve(in_room(deep.text).text);
    assert_null(strchr(whole.text, '?'));
    assert_true(tin_rename(whole.text, in_room("near").text));
    assert_holds("near", "far");
}

static void a_file_is_known_by_any_of_its_names(void **state) {
    (void)state;
    put("first", "1");
    put("second", "1");
    assert_true(tin_make_folder(in_room("side").text));
    assert_true(tin_link_file(in_room("first").text, in_room("side/link").text));
    assert_true(are_one_file("first", "side/link"));
    assert_true(are_one_file("first", "side/../first"));
    assert_false(are_one_file("first", "second"));
    assert_int_equal(are_one_file("first", "FIRST"), TIN_NAMES_IGNORE_CASE);
    assert_false(tin_is_link(in_room("side/link").text));
}

static void folders_are_told_from_files_and_devices(void **state) {
    (void)state;
    put("plain", "");
    assert_int_equal(kind_of("."), TIN_FOLDER);
    assert_false(tin_make_folder(in_room("plain").text));
    assert_false(tin_make_folder(in_room("plain/below").text));
    assert_false(tin_can_write_in(in_room("plain").text));
    assert_false(tin_can_write_in(in_room("missing").text));
    assert_int_equal(errno, ENOENT);
    assert_false(tin_create_folder(room.text));
    assert_int_equal(errno, EEXIST);
    assert_true(tin_can_write_in(tin_temporary_folder().text));
#ifdef _WIN32
    assert_int_equal(tin_look_at("NUL").kind, TIN_DEVICE);
    assert_true(tin_make_folder(in_room("back\\slash").text));
    assert_int_equal(kind_of("back/slash"), TIN_FOLDER);
#else
    assert_int_equal(tin_look_at("/dev/null").kind, TIN_DEVICE);
#endif
    tin_path twins[2] = {in_room("XXXXXX"), in_room("XXXXXX")};
    assert_true(tin_create_unique_folder(&twins[0]) && tin_create_unique_folder(&twins[1]));
    assert_true(strcmp(twins[0].text, twins[1].text) != 0);
}

static void replacing_keeps_the_earlier_file_as_a_backup(void **state) {
    (void)state;
    put("fresh", "1");
    assert_true(replace("fresh", FOREIGN, "backup"));
    assert_int_equal(kind_of("backup"), TIN_NO_FILE);
    put("fresh", "2");
    assert_true(replace("fresh", FOREIGN, "backup"));
    assert_holds(FOREIGN, "2");
    assert_holds("backup", "1");
    assert_int_equal(kind_of("fresh"), TIN_NO_FILE);
    assert_true(replace("fresh", FOREIGN, "removed"));
    assert_int_equal(kind_of(FOREIGN), TIN_NO_FILE);
    assert_holds("removed", "2");
}

static void close_soon(void *file) {
    tin_sleep(100);
    fclose(file);
}

static void a_reader_delays_a_replacement_or_leaves_the_earlier_file(void **state) {
    (void)state;
    put("busy", "old");
    put("next", "new");
    FILE *reader = tin_open_file(in_room("busy").text, "rb");
#ifdef _WIN32
    assert_false(replace("next", "busy", "before"));
    assert_int_equal(errno, EBUSY);
    assert_holds("busy", "old");
    assert_int_equal(kind_of("before"), TIN_NO_FILE);
#endif
    tin_thread scanner;
    assert_true(tin_thread_start(&scanner, close_soon, reader));
    assert_true(replace("next", "busy", "before"));
    tin_thread_join(&scanner);
    assert_holds("busy", "new");
}

static void a_scratch_file_reaches_past_4_gb_and_leaves_nothing(void **state) {
    (void)state;
    FILE *file = tin_open_scratch_file(in_room("scratch").text);
    assert_non_null(file);
    const uint64_t offset = UINT64_C(5) << 30;
    uint64_t size = 0;
    assert_true(tin_seek(file, offset) && fputc('x', file) == 'x' && fflush(file) == 0);
    assert_true(tin_file_size(file, &size));
    assert_int_equal(size, offset + 1);
    assert_true(tin_seek(file, offset) && fgetc(file) == 'x');
    fclose(file);
    assert_int_equal(kind_of("scratch"), TIN_NO_FILE);
}

static void printed_text_becomes_a_string(void **state) {
    (void)state;
    tin_text_stream stream;
    assert_non_null(tin_text_stream_open(&stream));
    fprintf(stream.file, "%zu %g\n" FOREIGN, (size_t)7, 1e-7);
    assert_true(tin_text_stream_close(&stream));
    assert_string_equal(stream.text, "7 1e-07\n" FOREIGN);
    assert_int_equal(stream.length, strlen(stream.text));
    assert_false(tin_text_stream_close(&stream));
    free(stream.text);
}

static void the_clocks_run(void **state) {
    (void)state;
    const double start = tin_clock_seconds();
    tin_sleep(50);
    const double waited = tin_clock_seconds() - start;
    assert_true(waited > 0.03 && waited < 30);
    char year[5];
    tin_format_now(year, sizeof year, "%Y");
    assert_true(strcmp(year, "2020") > 0);
    tin_format_now(year, sizeof year, "%Y-%m");
    assert_string_equal(year, "");
}

int main(void) {
    room = tin_path_join("rooms", FOREIGN "-XXXXXX");
    if (!tin_make_folder("rooms") || !tin_create_unique_folder(&room))
        return EXIT_FAILURE;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_are_utf8),
        cmocka_unit_test(a_path_may_be_longer_than_260_characters),
        cmocka_unit_test(a_file_is_known_by_any_of_its_names),
        cmocka_unit_test(folders_are_told_from_files_and_devices),
        cmocka_unit_test(replacing_keeps_the_earlier_file_as_a_backup),
        cmocka_unit_test(a_reader_delays_a_replacement_or_leaves_the_earlier_file),
        cmocka_unit_test(a_scratch_file_reaches_past_4_gb_and_leaves_nothing),
        cmocka_unit_test(printed_text_becomes_a_string),
        cmocka_unit_test(the_clocks_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
