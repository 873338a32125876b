// SPDX-License-Identifier: GPL-2.0
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "fatal.h"
#include "file_claims.h"

#define MAX_CLAIMS	8
#define MAX_LINKS	40

/* A file that does not exist yet is known by its folder and its name. */
struct claim {
	struct stat st;
	char name[NAME_MAX + 1];
	const char *role;
};

static bool identify(struct claim *claim, const char *path, int links)
{
	char *copy, *folder, target[PATH_MAX] = "";
	bool known;

	if (!stat(path, &claim->st))
		return S_ISREG(claim->st.st_mode);
	copy = format("%s", path);
	snprintf(claim->name, sizeof(claim->name), "%s", basename(copy));
	folder = dirname(copy);
	known = !stat(folder, &claim->st);
	if (links < MAX_LINKS && readlink(path, target, sizeof(target) - 1) > 0) {
		char *next = format("%s/%s", *target == '/' ? "" : folder, target);

		known = identify(claim, next, links + 1);
		free(next);
	}
	free(copy);
	return known;
}

/* A terminal, a pipe or /dev/null can serve twice. */
void file_claim(const char *path, int fd, const char *role)
{
	static struct claim claims[MAX_CLAIMS], *end = claims;

	*end = (struct claim){ .role = role };
	if (path ? !identify(end, path, 0) : fstat(fd, &end->st) || !S_ISREG(end->st.st_mode))
		return;
	for (const struct claim *c = claims; c < end; c++)
		if (c->st.st_dev == end->st.st_dev && c->st.st_ino == end->st.st_ino &&
		    !strcmp(c->name, end->name))
			die_usage("%s is %s, and would be overwritten by %s", path ?: "one file",
				  c->role, role);
	end++;
}
