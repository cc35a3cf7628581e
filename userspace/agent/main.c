// SPDX-License-Identifier: GPL-2.0
#include <getopt.h>
#include <poll.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "agent/agent.h"
#include "version.h"

#define EXIT_INPUT 2
/* Room for every question that the kernel's queues can have open. */
#define QUESTION_BUFFER (4 << 20)

static const char usage[] =
	"usage: unisecd [--config FILE]\n"
	"\n"
	"Puts FILE (" UNISEC_CONF_DEFAULT
	") in force in this network namespace,\n"
	"then signs and decides on certificates for the kernel. It stays in the\n"
	"foreground and logs to standard error. SIGHUP reads the file again.\n"
	"The kernel goes on enforcing after the agent has ended.\n";

static int attach(struct unisec_agent *agent, struct unisec_err *err)
{
	struct mnl_socket *socket = agent->questions->socket;
	int size = QUESTION_BUFFER, on = 1;
	struct nlmsghdr *header;

	header = unisec_nl_start(agent->questions, UNISEC_CMD_AGENT_ATTACH,
				 NLM_F_ACK);
	mnl_attr_put_u32(header, UNISEC_A_CONFIG_PORT, agent->requests->port);
	mnl_attr_put(header, UNISEC_A_AGENT_ADDRESS, agent->address_len,
		     &agent->address);
	if (unisec_nl_finish(agent->questions, NULL, NULL, err))
		return -1;
	/* The kernel counts what it cannot send, so there is nothing to redo. */
	if (mnl_socket_setsockopt(socket, NETLINK_NO_ENOBUFS, &on,
				  sizeof(on)) ||
	    setsockopt(mnl_socket_get_fd(socket), SOL_SOCKET, SO_RCVBUFFORCE,
		       &size, sizeof(size)))
		return unisec_fail(err, "netlink: %s", strerror(errno));
	return 0;
}

static int start(struct unisec_agent *agent, struct unisec_setup *setup,
		 struct unisec_err *err)
{
	agent->questions = unisec_nl_open(err);
	agent->requests = agent->questions ? unisec_nl_open(err) : NULL;
	if (agent->requests && !unisec_agent_listen(agent, err) &&
	    !attach(agent, err))
		return unisec_agent_apply(agent, setup, err);
	unisec_setup_free(setup);
	return -1;
}

static int catch_signals(struct unisec_err *err)
{
	sigset_t set;
	int fd;

	signal(SIGPIPE, SIG_IGN);
	sigemptyset(&set);
	sigaddset(&set, SIGHUP);
	sigaddset(&set, SIGINT);
	sigaddset(&set, SIGTERM);
	fd = sigprocmask(SIG_BLOCK, &set, NULL) ?
		     -1 :
		     signalfd(-1, &set, SFD_CLOEXEC);
	return fd < 0 ? unisec_fail(err, "signalfd: %s", strerror(errno)) : fd;
}

static int serve(struct unisec_agent *agent, int signals,
		 struct unisec_err *err)
{
	struct pollfd fds[] = {
		{ mnl_socket_get_fd(agent->questions->socket), POLLIN, 0 },
		{ agent->control, POLLIN, 0 },
		{ signals, POLLIN, 0 },
	};
	struct signalfd_siginfo info;

	unisec_log("ready");
	for (;;) {
		if (poll(fds, ARRAY_SIZE(fds), -1) < 0) {
			if (errno == EINTR)
				continue;
			return unisec_fail(err, "poll: %s", strerror(errno));
		}
		if (fds[0].revents)
			unisec_agent_answer(agent);
		if (fds[1].revents)
			unisec_agent_serve(agent);
		if (!fds[2].revents ||
		    read(signals, &info, sizeof(info)) != sizeof(info))
			continue;
		if (info.ssi_signo != SIGHUP)
			return 0;
		unisec_agent_reload(agent);
	}
}

static int run(const char *path)
{
	struct unisec_agent agent = { .control = -1 };
	struct unisec_setup *setup;
	struct unisec_err err;
	int signals;
	bool failed;

	/* A core dump would hold the signing key. */
	prctl(PR_SET_DUMPABLE, 0);
	setvbuf(stderr, NULL, _IOLBF, 0);
	signals = catch_signals(&err);
	setup = signals < 0 ? NULL : unisec_setup_load(path, true, &err);
	if (!setup) {
		unisec_log("%s", err.text);
		return signals < 0 ? EXIT_FAILURE : EXIT_INPUT;
	}

	failed = start(&agent, setup, &err) || serve(&agent, signals, &err);
	if (failed)
		unisec_log("%s", err.text);
	unisec_nl_close(agent.questions);
	unisec_nl_close(agent.requests);
	unisec_setup_free(agent.setup);
	unisec_setup_free(agent.previous);
	return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
	static const struct option options[] = {
		{ "config", required_argument, NULL, 'c' },
		{ "version", no_argument, NULL, 'V' },
		{ "help", no_argument, NULL, 'h' },
		{},
	};
	const char *path = UNISEC_CONF_DEFAULT;
	int option;

	while ((option = getopt_long(argc, argv, "c:h", options, NULL)) == 'c')
		path = optarg;
	if (option == -1 && optind == argc)
		return run(path);
	if (option == 'V')
		return puts("unisecd " UNISEC_VERSION) < 0;
	fputs(usage, option == 'h' ? stdout : stderr);
	return option == 'h' ? EXIT_SUCCESS : EXIT_INPUT;
}
