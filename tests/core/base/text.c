/* base-text [LOCALE]: the scanner and the writer there, against the C library in the "C" locale. */
#include <limits.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "support/contract.h"

static const char *locale = "C";

static void enter_locale(void)
{
    assert_non_null(setlocale(LC_NUMERIC, locale));
}

static void assert_read_as_strtod(const char *text)
{
    setlocale(LC_NUMERIC, "C");
    char *end;
    const double expected = strtod(text, &end);
    enter_locale();
    TextScanner scanner = text_scanner(text);
    double value = 0;
    const bool taken =
        text_take_hexadecimal(&scanner, &value) || text_take_decimal(&scanner, &value);
    if (taken != (end != text) || scanner.at != end ||
        (taken && (value != expected || !signbit(value) != !signbit(expected))))
        fail_msg("'%s' is read as %a, up to '%s'", text, value, scanner.at);
}

static void numbers_are_read_as_by_strtod(void **state)
{
    (void)state;
    static const char *const cases[] = {"",   ".",   "-0",    "1,5",     "1.2.3",
                                        "1e", "1e+", "1.E+2", "-0X.8p1", "0x1f.Ap-2"};
    for (int i = 0; i < COUNT(cases); i++)
        assert_read_as_strtod(cases[i]);
    static const char letters[] = "00123456789..+-eE,";
    Random random = {1};
    for (int i = 0; i < 20000; i++) {
        char text[9] = "";
        for (int k = random_int(&random, 0, 7); k >= 0; k--)
            text[k] = letters[random_int(&random, 0, (int)sizeof letters - 2)];
        assert_read_as_strtod(text);
    }
}

static double decimal_of(const char *text)
{
    TextScanner scanner = text_scanner(text);
    double value = 0;
    assert_true(text_take_decimal(&scanner, &value) && text_at_end(&scanner));
    return value;
}

static void long_numbers_are_rounded_correctly(void **state)
{
    (void)state;
    char text[2048];
    /* 2^53 + 1 is a tie, which a last digit breaks. */
    snprintf(text, sizeof text, "9007199254740993.%01000d", 0);
    assert_true(decimal_of(text) == 0x1p53);
    snprintf(text, sizeof text, "9007199254740993.%01000d", 1);
    assert_true(decimal_of(text) == 0x1p53 + 2);
    snprintf(text, sizeof text, "0.%01000de1000", 3);
    assert_true(decimal_of(text) == 3);
    snprintf(text, sizeof text, "7%01000de-1000", 0);
    assert_true(decimal_of(text) == 7);
    assert_true(decimal_of("1e99999999999999999999") == INFINITY);
    assert_true(decimal_of("0.1e-99999999999999999999") == 0);
}

static void what_is_not_taken_stays(void **state)
{
    (void)state;
    static const char *const cases[] = {"nan", "inf", " 1", "-", "+.e1"};
    for (int i = 0; i < COUNT(cases); i++) {
        TextScanner scanner = text_scanner(cases[i]);
        assert_false(text_take_decimal(&scanner, &(double){0}));
        assert_false(text_take_int(&scanner, INT_MIN, INT_MAX, &(int){0}));
        assert_int_equal(text_place(&scanner), 1);
    }
    TextScanner scanner = text_scanner("\uFEFF\u00A0\t\u00E9t\u00E9\u2009-12.5");
    assert_true(text_take_space(&scanner) && !text_take_space(&scanner));
    assert_true(text_take_word(&scanner) && text_take_space(&scanner));
    assert_false(text_take(&scanner, "-13"));
    assert_false(text_take_scaled(&scanner, &(float){0}));
    int value = 0;
    assert_false(text_take_int(&scanner, -11, 0, &value));
    assert_int_equal(text_place(&scanner), 8);
    assert_true(text_take_int(&scanner, -12, 0, &value) && value == -12);
    assert_string_equal(scanner.at, ".5");
}

static void numbers_come_back(void **state)
{
    (void)state;
    Random random = {2};
    for (int i = 0; i < 2000; i++) {
        const double value = random_normal(&random) * pow(10, random_int(&random, -30, 30));
        char text[TEXT_NUMBER_SIZE], expected[TEXT_NUMBER_SIZE];
        const int digits = i % 2 ? 17 : random_int(&random, 1, 16);
        setlocale(LC_NUMERIC, "C");
        snprintf(expected, sizeof expected, "%.*g", digits, value);
        enter_locale();
        TextWriter writer = text_writer(text, sizeof text);
        text_write_decimal(&writer, value, digits);
        assert_string_equal(text, expected);
        assert_true(digits < 17 || decimal_of(text) == value);

        writer = text_writer(text, sizeof text);
        text_write_scaled(&writer, (float)value);
        TextScanner scanner = text_scanner(text);
        float back = 0;
        assert_true(text_take_scaled(&scanner, &back) && back == (float)value);
    }
}

static void write_sample(TextWriter *writer)
{
    text_write_int(writer, -7);
    text_write(writer, ", ");
    text_write_fixed(writer, -0.125, 2);
    text_write_char(writer, ' ');
    text_write_fixed(writer, -0.004, 2);
    text_write_char(writer, ' ');
    text_write_scaled(writer, 0.0392f);
}

static void what_has_no_room_is_counted(void **state)
{
    (void)state;
    static const char whole[] = "-7, -0.13 0.00 392e-4";
    enter_locale();
    for (size_t size = 0; size <= sizeof whole; size++) {
        char text[sizeof whole + 1];
        memset(text, '#', sizeof text);
        TextWriter writer = text_writer(text, size);
        write_sample(&writer);
        assert_int_equal(writer.length, strlen(whole));
        assert_int_equal(text[size], '#');
        assert_true(size == 0 || (text[size - 1] == '\0' && memcmp(text, whole, size - 1) == 0));
    }
}

int main(int argc, char **argv)
{
    if (argc > 1)
        locale = argv[1];
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_read_as_by_strtod),
        cmocka_unit_test(long_numbers_are_rounded_correctly),
        cmocka_unit_test(what_is_not_taken_stays),
        cmocka_unit_test(numbers_come_back),
        cmocka_unit_test(what_has_no_room_is_counted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
