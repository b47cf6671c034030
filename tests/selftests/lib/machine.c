// SPDX-License-Identifier: GPL-2.0
#include "machine.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <inttypes.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <linux/capability.h>

#include "card.h"

#define DRIVER "/sys/bus/pci/drivers/bt8xx_overlay"

void give_up(const char *file, int line, const char *condition)
{
	fprintf(stderr, "# %s:%d: cannot go on without %s (errno: %m)\n", file, line, condition);
	abort();
}

static FILE *open_in(const char *directory, const char *name, const char *mode)
{
	char path[PATH_MAX];
	FILE *file;

	snprintf(path, sizeof(path), "%s/%s", directory, name);
	file = fopen(path, mode);
	if (!file)
		give_up(__FILE__, __LINE__, path);
	return file;
}

void sysfs_write(const char *directory, const char *name, const char *text)
{
	FILE *file = open_in(directory, name, "w");

	require(fputs(text, file) >= 0 && !fclose(file));
}

int sysfs_number(const char *directory, const char *name)
{
	FILE *file = open_in(directory, name, "r");
	int number;

	if (fscanf(file, "%d", &number) != 1)
		number = -1;
	fclose(file);
	return number;
}

struct range pci_bar(const char *device, int index)
{
	FILE *file = open_in(device, "resource", "r");
	uint64_t first, last;

	do
		require(fscanf(file, "%" SCNx64 " %" SCNx64 " %*s", &first, &last) == 2);
	while (index--);
	fclose(file);
	require(first);
	return (struct range){ first, last - first + 1 };
}

uint8_t pci_config_byte(const char *device, int offset)
{
	FILE *file = open_in(device, "config", "r");
	uint8_t byte;

	require(pread(fileno(file), &byte, 1, offset) == 1);
	fclose(file);
	return byte;
}

void pci_config_write(const char *device, int offset, uint32_t dword)
{
	FILE *file = open_in(device, "config", "r+");

	require(pwrite(fileno(file), &dword, sizeof(dword), offset) == sizeof(dword));
	fclose(file);
}

bool card_has_iommu(void)
{
	return !access(CARD_DEVICE "/iommu", F_OK);
}

struct range highest_ram(void)
{
	FILE *file = open_in("/proc", "iomem", "r");
	struct range ram = {};
	uint64_t first, last;
	char name[80];

	while (fscanf(file, "%" SCNx64 "-%" SCNx64 " : %79[^\n]", &first, &last, name) == 3)
		if (!strcmp(name, "System RAM"))
			ram = (struct range){ first, last - first + 1 };
	fclose(file);
	require(ram.start);
	return ram;
}

int64_t available_memory(void)
{
	FILE *file = open_in("/proc", "meminfo", "r");
	int64_t kib = 0, pages = 0, count;
	char line[128];

	while (fgets(line, sizeof(line), file))
		sscanf(line, "MemAvailable: %" SCNd64, &kib);
	fclose(file);
	require(kib);

	/* Free pages on the lists of each CPU are not in that figure. */
	file = open_in("/proc", "zoneinfo", "r");
	while (fgets(line, sizeof(line), file))
		if (sscanf(line, " count: %" SCNd64, &count) == 1)
			pages += count;
	fclose(file);
	return kib * 1024 + pages * getpagesize();
}

int log_open(void)
{
	int log = open("/dev/kmsg", O_RDONLY | O_NONBLOCK);

	require(log >= 0 && lseek(log, 0, SEEK_END) >= 0);
	return log;
}

int log_count(int log, const char *text)
{
	char line[2048];
	ssize_t length;
	int count = 0;

	while ((length = read(log, line, sizeof(line) - 1)) > 0) {
		line[length] = '\0';
		count += strstr(line, "bt8xx_overlay") && strstr(line, text);
	}
	require(errno == EAGAIN);
	return count;
}

void set_capabilities(uint64_t mask)
{
	struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct sets[2];

	require(!syscall(SYS_capget, &header, sets));
	sets[0].effective = sets[0].permitted & mask;
	sets[1].effective = sets[1].permitted & mask >> 32;
	require(!syscall(SYS_capset, &header, sets));
}

void set_realtime(bool on)
{
	const struct sched_param param = { .sched_priority = on ? 1 : 0 };

	require(!sched_setscheduler(0, on ? SCHED_FIFO : SCHED_OTHER, &param));
}

int ioctl_errno(int fd, unsigned long request, void *argument)
{
	return ioctl(fd, request, argument) ? errno : 0;
}

bool sleeps_in_ioctl(pid_t process)
{
	char directory[32];

	snprintf(directory, sizeof(directory), "/proc/%d", process);
	return sysfs_number(directory, "syscall") == SYS_ioctl;
}

pid_t start_sleeper(int fd, unsigned long request, void *argument)
{
	pid_t sleeper = fork();

	require(sleeper >= 0);
	if (!sleeper)
		_exit(ioctl_errno(fd, request, argument));
	while (!sleeps_in_ioctl(sleeper))
		usleep(10000);
	return sleeper;
}

int card_node_open(int card, int index)
{
	char path[PATH_MAX];
	glob_t nodes;
	int fd = -1;

	snprintf(path, sizeof(path), PCI_DEVICES CARD_SLOTS "/video4linux/video*", card);
	require(!glob(path, 0, NULL, &nodes));
	for (char **node = nodes.gl_pathv; *node && fd < 0; node++) {
		FILE *file = open_in(*node, "index", "r");

		if (getc(file) == '0' + index) {
			snprintf(path, sizeof(path), "/dev%s", strrchr(*node, '/'));
			fd = open(path, O_RDWR | O_CLOEXEC);
		}
		fclose(file);
	}
	globfree(&nodes);
	require(fd >= 0);
	return fd;
}

void card_plug(const char *board)
{
	sysfs_write(CARD_DEVICE, "remove", "1");
	require(!card_command(0, NULL, "board %s", board) && !card_reset(0));
	sysfs_write("/sys/bus/pci", "rescan", "1");
}

const char *driver_state(const char *file, const char *name)
{
	FILE *lines = open_in("/sys/kernel/debug/bt8xx_overlay/" CARD_SLOT, file, "r");
	static char key[32], value[128];

	do
		require(fscanf(lines, " %31[^:]: %127[^\n]", key, value) == 2);
	while (strcmp(key, name));
	fclose(lines);
	return value;
}

void driver_unbind(void)
{
	sysfs_write(DRIVER, "unbind", CARD_SLOT);
}

void driver_bind(void)
{
	sysfs_write(DRIVER, "bind", CARD_SLOT);
}

void driver_reload(const char *parameters)
{
	char command[128];

	snprintf(command, sizeof(command), "rmmod bt8xx_overlay && modprobe bt8xx_overlay %s",
		 parameters);
	require(!system(command));
}

void *alloc_before_hole(unsigned long bytes)
{
	unsigned long page = getpagesize(), size = roundup(bytes, page);
	char *memory = mmap(NULL, size + page, PROT_READ | PROT_WRITE,
			    MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	require(memory != MAP_FAILED && !mprotect(memory + size, page, PROT_NONE));
	return memory + size - bytes;
}
