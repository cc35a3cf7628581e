// SPDX-License-Identifier: GPL-2.0
/* RFC 5424 timestamps, against the C library's calendar. */
#include <time.h>

#include "unit.h"
#include "wire/timestamp.h"

#define FIRST_SECOND (-62167219200LL)
#define DAYS_IN_10000_YEARS 3652425

/* The copy has no byte to spare, so that a sanitizer sees an overrun. */
static int parse(s64 *time, const char *text, size_t len)
{
	u8 *copy = malloc(len ?: 1);
	int err;

	assert_non_null(copy);
	memcpy(copy, text, len);
	err = unisec_timestamp_parse(time, copy, len);
	free(copy);
	return err;
}

static void every_day_agrees_with_libc(void **state)
{
	char ours[UNISEC_TIMESTAMP_LEN + 1] = {}, theirs[96];
	s64 day, time, back;
	struct tm tm;

	for (day = 0; day < DAYS_IN_10000_YEARS; day++) {
		time_t second = FIRST_SECOND + day * 86400 + seeded(86400);
		u32 fraction = seeded(UNISEC_USEC);

		time = second * UNISEC_USEC + fraction;
		assert_non_null(gmtime_r(&second, &tm));
		snprintf(theirs, sizeof(theirs),
			 "%04d-%02d-%02dT%02d:%02d:%02d.%06u+00:00",
			 tm.tm_year + 1900, tm.tm_mon + 1, tm.tm_mday,
			 tm.tm_hour, tm.tm_min, tm.tm_sec, fraction);
		unisec_timestamp_format((u8 *)ours, time);
		assert_string_equal(ours, theirs);
		assert_int_equal(parse(&back, ours, UNISEC_TIMESTAMP_LEN), 0);
		assert_int_equal(back, time);
	}
}

static void each_form_has_its_instant(void **state)
{
	static const struct {
		const char *text;
		s64 time;
	} cases[] = {
		{ "1970-01-01T00:00:00Z", 0 },
		{ "1970-01-01T00:00:00.5Z", 500000 },
		{ "1970-01-01T00:00:00.000001Z", 1 },
		{ "1970-01-01T01:30:00+01:30", 0 },
		{ "1969-12-31T23:00:01.25-01:00", 1250000 },
		{ "-", UNISEC_NO_TIME },
	};
	size_t i;
	s64 time;

	for (i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(
			parse(&time, cases[i].text, strlen(cases[i].text)), 0);
		assert_int_equal(time, cases[i].time);
	}
}

static void other_text_is_refused(void **state)
{
	static const char *const cases[] = {
		"2030-00-01T00:00:00Z",
		"2030-13-01T00:00:00Z",
		"2030-01-00T00:00:00Z",
		"2030-04-31T00:00:00Z",
		"2100-02-29T00:00:00Z",
		"2030-01-01T24:00:00Z",
		"2030-01-01T00:60:00Z",
		"2030-01-01T23:59:60Z",
		"2030-01-01t00:00:00Z",
		"2030-01-01T00:00:00z",
		"2030-01-01 00:00:00Z",
		"203x-01-01T00:00:00Z",
		"2030-01-01T00:00:00.Z",
		"2030-01-01T00:00:00.1234567Z",
		"2030-01-01T00:00:00+24:00",
		"2030-01-01T00:00:00+00:60",
		"2030-01-01T00:00:00+0000",
		"2030-01-01T00:00:00*00:00",
		"2030-01-01T00:00:00+00:00Z",
		"2030-01-01T00:00:00ZZ",
		"--",
	};
	const char *whole = "2030-01-01T00:00:00.123456+00:00";
	size_t i;
	s64 time;

	for (i = 0; i < ARRAY_SIZE(cases); i++) {
		if (!parse(&time, cases[i], strlen(cases[i])))
			fail_msg("%s was accepted", cases[i]);
	}
	for (i = 0; i < strlen(whole); i++)
		assert_int_equal(parse(&time, whole, i), -EBADMSG);
}

static void far_times_are_clamped(void **state)
{
	u8 text[UNISEC_TIMESTAMP_LEN];

	unisec_timestamp_format(text, S64_MAX);
	assert_memory_equal(text, "9999-12-31T23:59:59.999999+00:00",
			    sizeof(text));
	unisec_timestamp_format(text, S64_MIN);
	assert_memory_equal(text, "0000-01-01T00:00:00.000000+00:00",
			    sizeof(text));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_day_agrees_with_libc),
		cmocka_unit_test(each_form_has_its_instant),
		cmocka_unit_test(other_text_is_refused),
		cmocka_unit_test(far_times_are_clamped),
	};

	cmocka_set_message_output(CM_OUTPUT_TAP);
	return cmocka_run_group_tests_name("timestamp", tests, NULL, NULL);
}
