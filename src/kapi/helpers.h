/* SPDX-License-Identifier: GPL-2.0 */
/* Inline functions and macros of the kernel, as functions that Rust can call. */
#ifndef BT8XX_HELPERS_H
#define BT8XX_HELPERS_H

#include <linux/dma-buf.h>
#include <linux/dma-mapping.h>
#include <linux/fb.h>
#include <linux/iommu-dma.h>
#include <linux/kmod.h>
#include <linux/mutex.h>
#include <linux/ratelimit.h>
#include <linux/sched/signal.h>
#include <linux/screen_info.h>
#include <linux/security.h>
#include <media/tuner.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-device.h>
#include <media/videobuf2-v4l2.h>
#include <asm/cpufeature.h>
#include <asm/fpu/api.h>
#include <asm/simd.h>

void bt8xx_warn_once(const char *file, int len, unsigned int line);
char *bt8xx_param_copy(const char *name);
void bt8xx_request_module(const char *name);
bool bt8xx_fatal_signal_pending(void);
void bt8xx_ratelimit_init(struct ratelimit_state *state);
int bt8xx_mutex_lock_interruptible(struct mutex *lock);
void bt8xx_device_lock(struct device *dev);
void bt8xx_device_unlock(struct device *dev);
int bt8xx_mutex_lock_killable(struct mutex *lock);
void bt8xx_dma_sync_sgtable_for_cpu(struct device *dev, struct sg_table *table);
void bt8xx_sg_set_pages(struct scatterlist *to, struct scatterlist *from);
bool bt8xx_dma_need_sync(struct device *dev, dma_addr_t address);
bool bt8xx_dma_mapping_error(struct device *dev, dma_addr_t address);
bool bt8xx_use_dma_iommu(struct device *dev);
bool bt8xx_pci_access_locked_down(void);
const char *bt8xx_dma_buf_exporter(struct dma_buf *buffer);
bool bt8xx_dma_buf_uses_gem_helper(struct dma_buf *buffer);
struct mem_cgroup *bt8xx_memcg_get_current(void);
void bt8xx_memcg_get(struct mem_cgroup *memcg);
void bt8xx_memcg_put(struct mem_cgroup *memcg);
struct mem_cgroup *bt8xx_set_active_memcg(struct mem_cgroup *memcg);
u64 bt8xx_screen_info_lfb_base(const struct screen_info *screen);
u64 bt8xx_screen_info_lfb_size(const struct screen_info *screen);

void *bt8xx_vmalloc_user(size_t len);
int bt8xx_remap_vmalloc(struct vm_area_struct *area, void *start);
struct workqueue_struct *bt8xx_alloc_workqueue(void);
int bt8xx_sleep_until(ktime_t time);
struct fb_info *bt8xx_framebuffer_alloc(struct device *parent);
void bt8xx_fb_lock(struct fb_info *info);
void bt8xx_fb_unlock(struct fb_info *info);

bool bt8xx_has_avx2(void);
bool bt8xx_has_sse41(void);
bool bt8xx_may_use_simd(void);
void bt8xx_kernel_fpu_begin(void);
void bt8xx_kernel_fpu_end(void);

bool bt8xx_video_is_registered(struct video_device *vdev);
int bt8xx_v4l2_event_wait(struct v4l2_fh *fh);
void bt8xx_v4l2_disable_ioctl(struct video_device *vdev, unsigned int command);
int bt8xx_v4l2_ctrl_handler_init(struct v4l2_ctrl_handler *handler, unsigned int hint, bool inherits);
bool bt8xx_vb2_is_busy(struct vb2_queue *queue);
bool bt8xx_vb2_is_streaming(struct vb2_queue *queue);

int bt8xx_v4l2_ctrl_s_ctrl(struct v4l2_ctrl *control, s32 value);
void bt8xx_subdevs_log_status(struct v4l2_device *dev);
void bt8xx_subdevs_s_std(struct v4l2_device *dev, v4l2_std_id id);
void bt8xx_subdevs_s_radio(struct v4l2_device *dev);
void bt8xx_subdevs_s_routing(struct v4l2_device *dev, u32 input, u32 output);
void bt8xx_subdevs_s_type_addr(struct v4l2_device *dev, struct tuner_setup *setup);
void bt8xx_subdevs_s_config(struct v4l2_device *dev, const struct v4l2_priv_tun_config *config);
void bt8xx_subdevs_g_tuner(struct v4l2_device *dev, struct v4l2_tuner *tuner);
void bt8xx_subdevs_s_tuner(struct v4l2_device *dev, const struct v4l2_tuner *tuner);
void bt8xx_subdevs_g_frequency(struct v4l2_device *dev, struct v4l2_frequency *frequency);
void bt8xx_subdevs_s_frequency(struct v4l2_device *dev, const struct v4l2_frequency *frequency);

#endif
