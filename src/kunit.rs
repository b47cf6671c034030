// SPDX-License-Identifier: GPL-2.0

//! Tests of what needs a kernel but no card. `make test-debug` runs them.

#[kernel::macros::kunit_tests(bt8xx_overlay_kapi)]
mod tests {
    use crate::{
        kapi::{
            binding::Binding,
            dma_buf::vmalloc_pfn,
            ratelimit::RateLimit, //
        },
        memory::{
            aperture::Leases,
            surface::Surface, //
        },
        pixel::{
            arch::{
                fpu,
                PixelOps, //
            },
            blend::BlendMode,
            format::PixelFormat, //
        },
    };
    use kernel::{
        device::{
            Bound,
            Device, //
        },
        faux,
        prelude::*,
        types::Opaque, //
    };

    fn new_device() -> Result<faux::Registration> {
        faux::Registration::new(c"bt8xx_overlay_test", None)
    }

    fn bound(device: &faux::Registration) -> &Device<Bound> {
        device.as_ref().as_ref()
    }

    /// Whether a row of graphics at 200 over video at 100 comes out as the formula says.
    fn blends_right(ops: &PixelOps) -> bool {
        let blend = BlendMode {
            global_alpha: Some(51),
            ..BlendMode::default()
        };
        let mut out = [0; 148];
        let (video, graphics) = ([100; 148], [200; 148]);
        ops.blend(PixelFormat::Xrgb8888, &blend, &mut out, &video, &graphics);
        out.chunks(4).all(|pixel| pixel.starts_with(&[120; 3]))
    }

    #[test]
    fn vector_sections_nest() {
        let results = fpu::with(|outer| {
            let inner = fpu::with(blends_right);
            (inner, blends_right(outer))
        });
        assert_eq!(results, (true, true));
    }

    #[test]
    fn a_binding_ends_with_its_device() -> Result {
        let device = new_device()?;
        let binding = Binding::new(bound(&device))?;
        assert_eq!(binding.with(|_| Ok(())), Ok(()));
        drop(device);
        assert_eq!(binding.with(|_| Ok(())), Err(ENODEV));
        Ok(())
    }

    #[test]
    fn only_video_memory_is_granted() -> Result {
        const LOCAL_APIC: u64 = 0xfee0_0000;

        let device = new_device()?;
        let heap = VBox::new(Opaque::new(0), GFP_KERNEL)?;
        let page = vmalloc_pfn(&heap).ok_or(EFAULT)?;
        for base in [page as u64 * 4096, 0, LOCAL_APIC, 1 << 62, u64::MAX - 3] {
            let error =
                Surface::video_memory(bound(&device), &Leases::new()?, base, 4096, true).err();
            assert_eq!(error.map(|it| it.errno), Some(EINVAL));
        }
        Ok(())
    }

    #[test]
    fn the_log_takes_one_burst() -> Result {
        let limit = KBox::pin_init(RateLimit::new(), GFP_KERNEL)?;
        assert_eq!((0..100).filter(|_| limit.allows()).count(), 10);
        Ok(())
    }
}
