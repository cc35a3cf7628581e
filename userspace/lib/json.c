// SPDX-License-Identifier: GPL-2.0
#include "lib/error.h"
#include "lib/json.h"

static void require(bool success)
{
	if (success)
		return;
	unisec_log("out of memory");
	exit(EXIT_FAILURE);
}

static struct json_object *made(struct json_object *value)
{
	require(value);
	return value;
}

struct json_object *unisec_json_object(void)
{
	return made(json_object_new_object());
}

struct json_object *unisec_json_array(void)
{
	return made(json_object_new_array());
}

struct json_object *unisec_json_string(const char *text)
{
	struct json_object *string;
	char *clean = NULL;
	size_t len;
	FILE *out = open_memstream(&clean, &len);

	require(out);
	unisec_put_text(out, text);
	require(!fclose(out));
	string = json_object_new_string(clean);
	free(clean);
	return made(string);
}

struct json_object *unisec_json_set(struct json_object *object, const char *key,
				    struct json_object *value)
{
	require(!json_object_object_add(object, key, value));
	return value;
}

struct json_object *unisec_json_push(struct json_object *array,
				     struct json_object *value)
{
	require(!json_object_array_add(array, value));
	return value;
}

void unisec_json_set_text(struct json_object *object, const char *key,
			  const char *text)
{
	unisec_json_set(object, key, text ? unisec_json_string(text) : NULL);
}

void unisec_json_set_number(struct json_object *object, const char *key,
			    u64 number)
{
	unisec_json_set(object, key, made(json_object_new_uint64(number)));
}

void unisec_json_set_bool(struct json_object *object, const char *key, bool set)
{
	unisec_json_set(object, key, made(json_object_new_boolean(set)));
}

const char *unisec_json_text(const struct json_object *object, const char *key)
{
	return json_object_get_string(json_object_object_get(object, key)) ?:
									     "-";
}

const char *unisec_json_line(struct json_object *value)
{
	const char *line = json_object_to_json_string_ext(
		value, JSON_C_TO_STRING_PLAIN | JSON_C_TO_STRING_NOSLASHESCAPE);

	require(line);
	return line;
}
