// SPDX-License-Identifier: GPL-2.0

#include "helpers.h"

DEFINE_MUTEX(bt8xx_grants_lock);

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

void bt8xx_dma_sync_sgtable_for_cpu(struct device *dev, struct sg_table *table)
{
	dma_sync_sgtable_for_cpu(dev, table, DMA_FROM_DEVICE);
}

bool bt8xx_dma_need_sync(struct device *dev, dma_addr_t address)
{
	return dma_need_sync(dev, address);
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

u64 bt8xx_screen_info_lfb_base(const struct screen_info *screen)
{
	return __screen_info_lfb_base(screen);
}

u64 bt8xx_screen_info_lfb_size(const struct screen_info *screen)
{
	return __screen_info_lfb_size(screen, screen_info_video_type(screen));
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

int bt8xx_v4l2_ctrl_handler_init(struct v4l2_ctrl_handler *handler, unsigned int hint)
{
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
