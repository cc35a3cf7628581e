// SPDX-License-Identifier: GPL-2.0
#include <arpa/inet.h>

#include "speaker/field.h"
#include "speaker/system.h"

void field_set_text(struct json_object *json, const char *key, const char *text)
{
	unisec_json_set(json, key,
			text ? system_need(json_object_new_string(text)) :
			       NULL);
}

void field_set_number(struct json_object *json, const char *key, s64 number)
{
	unisec_json_set(json, key, system_need(json_object_new_int64(number)));
}

void field_set_address(struct json_object *json, const char *key,
		       const void *address)
{
	char text[INET_ADDRSTRLEN];

	field_set_text(json, key,
		       inet_ntop(AF_INET, address, text, sizeof(text)));
}

void field_append(struct json_object *array, struct json_object *value)
{
	unisec_json_push(array, system_need(value));
}

struct json_object *field_get(struct json_object *json, const char *key)
{
	return json_object_object_get(json, key);
}

static struct json_object *typed(struct json_object *json, const char *key,
				 enum json_type type)
{
	struct json_object *value = field_get(json, key);

	return json_object_is_type(value, type) ? value : NULL;
}

const char *field_text(struct json_object *json, const char *key)
{
	return json_object_get_string(typed(json, key, json_type_string));
}

s64 field_number(struct json_object *json, const char *key)
{
	return json_object_get_int64(typed(json, key, json_type_int));
}

bool field_flag(struct json_object *json, const char *key)
{
	return json_object_get_boolean(typed(json, key, json_type_boolean));
}
