/* SPDX-License-Identifier: GPL-2.0 */
/* The guest as tests need it: sysfs, the kernel's log, privileges, the module. */
#ifndef MACHINE_H
#define MACHINE_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>
#include <linux/pci_regs.h>

#define PCI_DEVICES	"/sys/bus/pci/devices/"
#define CARD_SLOTS	"0000:00:1%d.0"
#define CARD_SLOT	"0000:00:10.0"
#define CARD_DEVICE	PCI_DEVICES CARD_SLOT
#define DISPLAY_DEVICE	PCI_DEVICES "0000:00:02.0"

/* Fails the test at once. For what a test stands on, not for what it is about. */
#define require(condition) ((condition) ? (void)0 : give_up(__FILE__, __LINE__, #condition))
void give_up(const char *file, int line, const char *condition) __attribute__((noreturn));

struct range {
	uint64_t start, size;
};

void sysfs_write(const char *directory, const char *name, const char *text);
/* The decimal number that the file begins with, or -1. */
int sysfs_number(const char *directory, const char *name);
struct range pci_bar(const char *device, int index);
uint8_t pci_config_byte(const char *device, int offset);
void pci_config_write(const char *device, int offset, uint32_t dword);
bool card_has_iommu(void);

struct range highest_ram(void);
/* In bytes, counting what the kernel can reclaim. */
int64_t available_memory(void);

/* Returns a descriptor that sees what the kernel logs from now on. */
int log_open(void);
/* Consumes the log so far, and counts the driver's lines that contain @text. */
int log_count(int log, const char *text);

/* Leaves the process only the capabilities in @mask, until the next call. */
void set_capabilities(uint64_t mask);
/* Under SCHED_FIFO the thread keeps the guest's one CPU from ordinary tasks until it sleeps. */
void set_realtime(bool on);

/* Returns 0 or the errno. */
int ioctl_errno(int fd, unsigned long request, void *argument);
bool sleeps_in_ioctl(pid_t process);
/* Starts a process that sleeps in an ioctl on @fd, and exits with its errno. */
pid_t start_sleeper(int fd, unsigned long request, void *argument);

/* Opens a video node of a card, whatever its number in /dev. The first has @index 0. */
int card_node_open(int card, int index);

/* Replaces the first card by one of the model's boards, which the driver may then bind. */
void card_plug(const char *board);
/* What the first card's file in debugfs says of @name. The next call reuses the string. */
const char *driver_state(const char *file, const char *name);

/* These two are about the first card. */
void driver_unbind(void);
void driver_bind(void);
void driver_reload(const char *parameters);

/* Memory that ends where an inaccessible page begins. */
void *alloc_before_hole(unsigned long bytes);

#endif
