// SPDX-License-Identifier: GPL-2.0

#include <drm/drm_drv.h>
#include <drm/drm_gem_dma_helper.h>
#include <drm/drm_gem_shmem_helper.h>
#include <linux/backlight.h>
#include <linux/console.h>
#include <linux/memcontrol.h>
#include <linux/sched/mm.h>
#include <linux/vmalloc.h>

#include "helpers.h"

void bt8xx_warn_once(const char *file, int len, unsigned int line)
{
	WARN_ONCE(1, KBUILD_MODNAME ": invariant broken at %.*s:%u\n", len, file, line);
}

void bt8xx_request_module(const char *name)
{
	request_module("%s", name);
}

bool bt8xx_fatal_signal_pending(void)
{
	return fatal_signal_pending(current);
}

void bt8xx_ratelimit_init(struct ratelimit_state *state)
{
	ratelimit_default_init(state);
}

int bt8xx_mutex_lock_interruptible(struct mutex *lock)
{
	return mutex_lock_interruptible(lock);
}

void bt8xx_device_lock(struct device *dev)
{
	device_lock(dev);
}

void bt8xx_device_unlock(struct device *dev)
{
	device_unlock(dev);
}

int bt8xx_mutex_lock_killable(struct mutex *lock)
{
	return mutex_lock_killable(lock);
}

void bt8xx_dma_sync_sgtable_for_cpu(struct device *dev, struct sg_table *table)
{
	dma_sync_sgtable_for_cpu(dev, table, DMA_FROM_DEVICE);
}

void bt8xx_sg_set_pages(struct scatterlist *to, struct scatterlist *from)
{
	sg_set_page(to, sg_page(from), from->length, from->offset);
}

bool bt8xx_dma_need_sync(struct device *dev, dma_addr_t address)
{
	/* Under DMA-API debugging, dma_need_sync() alone is true for all that an IOMMU maps. */
	return !dev_dma_skip_sync(dev) && dma_need_sync(dev, address);
}

bool bt8xx_dma_mapping_error(struct device *dev, dma_addr_t address)
{
	return dma_mapping_error(dev, address);
}

bool bt8xx_use_dma_iommu(struct device *dev)
{
	return use_dma_iommu(dev);
}

bool bt8xx_pci_access_locked_down(void)
{
	return security_locked_down(LOCKDOWN_PCI_ACCESS);
}

/* drm_gem_prime_export() and virtio-gpu's copy of it keep a GEM object as the private data. */
static struct drm_gem_object *gem_object_of(struct dma_buf *buffer)
{
	bool is_gem = !strcmp(buffer->exp_name, "drm") || !strcmp(buffer->exp_name, "virtio_gpu");

	return is_gem ? buffer->priv : NULL;
}

const char *bt8xx_dma_buf_exporter(struct dma_buf *buffer)
{
	struct drm_gem_object *object = gem_object_of(buffer);

	return object ? object->dev->driver->name : buffer->exp_name;
}

/* Looking the symbol up keeps this module from depending on DRM. */
#define has_vm_ops(object, symbol) ({					\
	const struct vm_operations_struct *ops = symbol_get(symbol);	\
									\
	if (ops)							\
		symbol_put(symbol);					\
	ops && (object)->funcs->vm_ops == ops;				\
})

bool bt8xx_dma_buf_uses_gem_helper(struct dma_buf *buffer)
{
	struct drm_gem_object *object = gem_object_of(buffer);

	return object && object->funcs->vmap &&
	       (has_vm_ops(object, drm_gem_shmem_vm_ops) || has_vm_ops(object, drm_gem_dma_vm_ops));
}

struct mem_cgroup *bt8xx_memcg_get_current(void)
{
	return get_mem_cgroup_from_mm(current->mm);
}

void bt8xx_memcg_get(struct mem_cgroup *memcg)
{
#ifdef CONFIG_MEMCG
	if (memcg)
		css_get(&memcg->css);
#endif
}

void bt8xx_memcg_put(struct mem_cgroup *memcg)
{
	mem_cgroup_put(memcg);
}

struct mem_cgroup *bt8xx_set_active_memcg(struct mem_cgroup *memcg)
{
	return set_active_memcg(memcg);
}

u64 bt8xx_screen_info_lfb_base(const struct screen_info *screen)
{
	return __screen_info_lfb_base(screen);
}

u64 bt8xx_screen_info_lfb_size(const struct screen_info *screen)
{
	return __screen_info_lfb_size(screen, screen_info_video_type(screen));
}

void *bt8xx_vmalloc_user(size_t len)
{
	return vmalloc_user(len);
}

int bt8xx_remap_vmalloc(struct vm_area_struct *area, void *start)
{
	return remap_vmalloc_range(area, start, area->vm_pgoff);
}

struct workqueue_struct *bt8xx_alloc_workqueue(void)
{
	return alloc_workqueue(KBUILD_MODNAME, WQ_UNBOUND, 0);
}

int bt8xx_sleep_until(ktime_t time)
{
	set_current_state(TASK_INTERRUPTIBLE);
	return schedule_hrtimeout(&time, HRTIMER_MODE_ABS);
}

/*
 * Blanking a framebuffer that names no backlight turns off every backlight of the machine. So this
 * one names an unregistered backlight without operations, which the core leaves alone.
 */
struct fb_info *bt8xx_framebuffer_alloc(struct device *parent)
{
	struct fb_info *info = framebuffer_alloc(sizeof(struct backlight_device), parent);

#if IS_ENABLED(CONFIG_FB_BACKLIGHT)
	if (info) {
		info->bl_dev = info->par;
		mutex_init(&info->bl_dev->ops_lock);
	}
#endif
	return info;
}

void bt8xx_fb_lock(struct fb_info *info)
{
	console_lock();
	lock_fb_info(info);
}

void bt8xx_fb_unlock(struct fb_info *info)
{
	unlock_fb_info(info);
	console_unlock();
}

bool bt8xx_has_avx2(void)
{
	return boot_cpu_has(X86_FEATURE_AVX2) &&
	       cpu_has_xfeatures(XFEATURE_MASK_SSE | XFEATURE_MASK_YMM, NULL);
}

bool bt8xx_has_sse41(void)
{
	return boot_cpu_has(X86_FEATURE_XMM4_1);
}

bool bt8xx_may_use_simd(void)
{
	return may_use_simd();
}

void bt8xx_kernel_fpu_begin(void)
{
	kernel_fpu_begin();
}

void bt8xx_kernel_fpu_end(void)
{
	kernel_fpu_end();
}

bool bt8xx_video_is_registered(struct video_device *vdev)
{
	return video_is_registered(vdev);
}

int bt8xx_v4l2_event_wait(struct v4l2_fh *fh)
{
	return wait_event_interruptible(fh->wait, fh->navailable || !video_is_registered(fh->vdev));
}

void bt8xx_v4l2_disable_ioctl(struct video_device *vdev, unsigned int command)
{
	v4l2_disable_ioctl(vdev, command);
}

int bt8xx_v4l2_ctrl_handler_init(struct v4l2_ctrl_handler *handler, unsigned int hint, bool inherits)
{
	/* Each use of the macro makes a lock class. An heir is locked under the other handler. */
	if (inherits)
		return v4l2_ctrl_handler_init(handler, hint);
	return v4l2_ctrl_handler_init(handler, hint);
}

bool bt8xx_vb2_is_busy(struct vb2_queue *queue)
{
	return vb2_is_busy(queue);
}

bool bt8xx_vb2_is_streaming(struct vb2_queue *queue)
{
	return vb2_is_streaming(queue);
}

/* A copy of the module's string parameter @name, which sysfs may be replacing. */
char *bt8xx_param_copy(const char *name)
{
#ifdef MODULE
	const struct kernel_param *param = THIS_MODULE->kp, *end = param + THIS_MODULE->num_kp;
#else
	const struct kernel_param *param = __start___param, *end = __stop___param;
#endif

	for (; param < end; param++) {
		const char *prefix = MODULE_PARAM_PREFIX "";
		char *copy;

		if (param->ops->get != param_get_charp || !strstarts(param->name, prefix) ||
		    strcmp(param->name + strlen(prefix), name))
			continue;
		kernel_param_lock(THIS_MODULE);
		copy = kstrdup(*(char **)param->arg ?: "", GFP_KERNEL);
		kernel_param_unlock(THIS_MODULE);
		return copy ?: ERR_PTR(-ENOMEM);
	}
	return ERR_PTR(-ENOENT);
}

int bt8xx_v4l2_ctrl_s_ctrl(struct v4l2_ctrl *control, s32 value)
{
	return v4l2_ctrl_s_ctrl(control, value);
}

/* Defines bt8xx_subdevs_@op(), which passes its one argument on to all subdevices. */
#define CALL_ALL(group, op, type)					\
	void bt8xx_subdevs_##op(struct v4l2_device *dev, type argument)	\
	{								\
		v4l2_device_call_all(dev, 0, group, op, argument);	\
	}

CALL_ALL(video, s_std, v4l2_std_id)
CALL_ALL(tuner, s_type_addr, struct tuner_setup *)
CALL_ALL(tuner, s_config, const struct v4l2_priv_tun_config *)
CALL_ALL(tuner, g_tuner, struct v4l2_tuner *)
CALL_ALL(tuner, s_tuner, const struct v4l2_tuner *)
CALL_ALL(tuner, g_frequency, struct v4l2_frequency *)
CALL_ALL(tuner, s_frequency, const struct v4l2_frequency *)

void bt8xx_subdevs_log_status(struct v4l2_device *dev)
{
	v4l2_device_call_all(dev, 0, core, log_status);
}

void bt8xx_subdevs_s_radio(struct v4l2_device *dev)
{
	v4l2_device_call_all(dev, 0, tuner, s_radio);
}

void bt8xx_subdevs_s_routing(struct v4l2_device *dev, u32 input, u32 output)
{
	v4l2_device_call_all(dev, 0, audio, s_routing, input, output, 0);
}
