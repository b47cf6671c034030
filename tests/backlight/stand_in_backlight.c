// SPDX-License-Identifier: GPL-2.0
/*
 * A backlight for the guests, which have none. Like a laptop's, it belongs to no
 * particular display. Its actual_brightness in sysfs is what a panel would show.
 */
#include <linux/backlight.h>
#include <linux/module.h>

static struct backlight_device *backlight;

static int get_brightness(struct backlight_device *device)
{
	return backlight_get_brightness(device);
}

static const struct backlight_ops ops = { .get_brightness = get_brightness };

static int __init stand_in_init(void)
{
	const struct backlight_properties properties = {
		.type = BACKLIGHT_RAW,
		.brightness = 100,
		.max_brightness = 100,
	};

	backlight = backlight_device_register("stand-in", NULL, NULL, &ops, &properties);
	return PTR_ERR_OR_ZERO(backlight);
}
module_init(stand_in_init);

static void __exit stand_in_exit(void)
{
	backlight_device_unregister(backlight);
}
module_exit(stand_in_exit);

MODULE_DESCRIPTION("A backlight for the tests of bt8xx_overlay");
MODULE_LICENSE("GPL");
