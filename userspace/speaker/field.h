/* SPDX-License-Identifier: GPL-2.0 */
/* Short ways to fill and read json-c objects. */
#ifndef UNISEC_SPEAKER_FIELD_H
#define UNISEC_SPEAKER_FIELD_H

#include <json.h>

#include "base.h"

struct json_object *field_object(void);
struct json_object *field_array(void);

/* A NULL @value or @text becomes null. The object takes @value over. */
void field_set(struct json_object *json, const char *key,
	       struct json_object *value);
void field_set_text(struct json_object *json, const char *key,
		    const char *text);
void field_set_number(struct json_object *json, const char *key, s64 number);
void field_set_flag(struct json_object *json, const char *key, bool flag);

/* Add to the end of an array. */
void field_append(struct json_object *array, struct json_object *value);

/* From four bytes in network order. */
void field_set_address(struct json_object *json, const char *key,
		       const void *address);

/* NULL, or 0, if @json is no object or has no such field of that type. */
struct json_object *field_get(struct json_object *json, const char *key);
const char *field_text(struct json_object *json, const char *key);
s64 field_number(struct json_object *json, const char *key);
bool field_flag(struct json_object *json, const char *key);

/* One line without its newline, which lasts as long as @json. */
const char *field_line(struct json_object *json);

#endif
