/* SPDX-License-Identifier: GPL-2.0 */
/* A command's end of the control socket. */
#ifndef UNISEC_SPEAKER_REMOTE_H
#define UNISEC_SPEAKER_REMOTE_H

#include "lib/error.h"
#include "speaker/field.h"

/* The speaker's reply to @request, or NULL. */
struct json_object *remote_ask(const char *socket_name,
			       struct json_object *request,
			       struct unisec_err *err);

#endif
