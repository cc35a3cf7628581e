// SPDX-License-Identifier: GPL-2.0
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "speaker/endpoint.h"

#define NAME_LEN_MAX (sizeof(((struct sockaddr_un *)0)->sun_path) - 1)

static bool is_file(const char *name)
{
	return name[0] != '@';
}

int endpoint_check(const char *name, struct unisec_err *err)
{
	if (*name && strlen(name) <= NAME_LEN_MAX)
		return 0;
	return unisec_fail(err, "a socket's name has 1 to %zu bytes",
			   NAME_LEN_MAX);
}

static socklen_t fill_address(struct sockaddr_un *address, const char *name)
{
	size_t len = strnlen(name, NAME_LEN_MAX);

	*address = (struct sockaddr_un){ .sun_family = AF_UNIX };
	memcpy(address->sun_path, name, len);
	if (!is_file(name))
		address->sun_path[0] = '\0';
	return offsetof(struct sockaddr_un, sun_path) + len;
}

static int dial(int fd, const char *name)
{
	struct sockaddr_un address;
	socklen_t len = fill_address(&address, name);

	return connect(fd, (struct sockaddr *)&address, len);
}

/* A speaker that was killed leaves a socket file on which nothing listens. */
static void remove_if_stale(int fd, const char *name)
{
	struct stat file;

	if (!lstat(name, &file) && S_ISSOCK(file.st_mode) && dial(fd, name) &&
	    errno == ECONNREFUSED)
		unlink(name);
}

static int open_socket(int flags, struct unisec_err *err)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | flags, 0);

	return fd < 0 ? unisec_fail(err, "cannot open a socket: %m") : fd;
}

static int bind_private(int fd, const char *name)
{
	struct sockaddr_un address;
	socklen_t len = fill_address(&address, name);
	mode_t mask = umask(0177);
	int result = bind(fd, (struct sockaddr *)&address, len);

	umask(mask);
	return result;
}

int endpoint_listen(const char *name, struct unisec_err *err)
{
	int fd = open_socket(SOCK_NONBLOCK, err);

	if (fd < 0)
		return -1;
	if (is_file(name))
		remove_if_stale(fd, name);
	if (!bind_private(fd, name) && !listen(fd, SOMAXCONN))
		return fd;
	unisec_fail(err, "cannot listen on %s: %m%s", name,
		    errno == EADDRINUSE ? " (is a speaker running?)" : "");
	close(fd);
	return -1;
}

void endpoint_remove(const char *name)
{
	if (is_file(name))
		unlink(name);
}

bool endpoint_is_trusted(int fd)
{
	struct ucred peer;
	socklen_t len = sizeof(peer);

	return !getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &len) &&
	       (!peer.uid || peer.uid == geteuid());
}

int endpoint_connect(const char *name, u32 wait_ms, struct unisec_err *err)
{
	struct timeval wait = { wait_ms / 1000, (long)(wait_ms % 1000) * 1000 };
	int fd = open_socket(0, err);

	if (fd < 0)
		return -1;
	if (setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &wait, sizeof(wait)) ||
	    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &wait, sizeof(wait)) ||
	    dial(fd, name))
		unisec_fail(err, "cannot reach a speaker at %s: %m", name);
	else if (geteuid() && !endpoint_is_trusted(fd))
		unisec_fail(err, "%s belongs to another user", name);
	else
		return fd;
	close(fd);
	return -1;
}
