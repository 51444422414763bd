#include "base/duration.h"
#include "base/compiler.h"
#include "base/units.h"
#include "support/suite.h"

START_TEST(units_are_converted_exactly)
{
    static const struct {
        const char *text;
        uint64_t ticks;
    } cases[] = {
        {"0", 0},
        {"250", 250},
        {"10us", 10000},
        {"1.5ms", 1500000},
        {"2 s", 2000000000},
        {".5us", 500},
        {"3000ps", 3},
        {"1e9", 1000000000},
        {"1e3ns", 1000},
        {"2.5E-3 s", 2500000},
        {"10US", 10000},
        {"1,5ms", 1500000},
        {"0,125 Ms ", 125000},
        {"0e999", 0},
        {"18446744073709551615", UINT64_MAX},
        {"1\u00b5s", 1000},
    };
    for (size_t i = 0; i < SF_COUNT(cases); i++) {
        uint64_t ticks = 1;
        ck_assert_pstr_eq(sf_parse_duration(cases[i].text, SF_SECOND, &ticks), NULL);
        ck_assert_uint_eq(ticks, cases[i].ticks);
    }
}
END_TEST

START_TEST(bad_text_is_refused_with_its_reason)
{
    static const char *const cases[][2] = {
        {"", "number"},
        {"-1", "number"},
        {"ms", "number"},
        {"1h", "unit"},
        {"1,500ms", "thousands"},
        {"1,000,000", "thousands"},
        {"1e20", "2^64"},
        {"1e-1", "whole"},
        {"1e", "unit"},
        {"1.2.3s", "thousands"},
        {"1.5", "whole"},
        {"1ps", "whole"},
        {"18446744073709551616", "digits"},
        {"99999999999s", "2^64"},
    };
    uint64_t ticks;
    for (size_t i = 0; i < SF_COUNT(cases); i++) {
        const char *const fault = sf_parse_duration(cases[i][0], SF_SECOND, &ticks);
        ck_assert_msg(fault && strstr(fault, cases[i][1]), "'%s'", cases[i][0]);
    }
    ck_assert_ptr_nonnull(strstr(sf_parse_duration("1ns", 0, &ticks), "not known"));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, units_are_converted_exactly);
    tcase_add_test(tests, bad_text_is_refused_with_its_reason);
}
