/* SPDX-License-Identifier: GPL-2.0 */
/* What the speaker needs of json-c beyond lib/json.h. */
#ifndef UNISEC_SPEAKER_FIELD_H
#define UNISEC_SPEAKER_FIELD_H

#include "lib/json.h"

/* The text goes in as it is, and NULL becomes null. */
void field_set_text(struct json_object *json, const char *key,
		    const char *text);
void field_set_number(struct json_object *json, const char *key, s64 number);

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

#endif
