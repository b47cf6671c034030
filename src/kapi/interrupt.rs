// SPDX-License-Identifier: GPL-2.0

//! A PCI device's shared interrupt line, as one movable value.
//!
//! The `kernel` crate's registration borrows from the device's interrupt vectors, so no struct can
//! hold both in safe code.

use kernel::{
    device::Bound,
    devres::Devres,
    irq,
    pci::{
        self,
        IrqType,
        IrqTypes, //
    },
    prelude::*,
    sync::Arc, //
};

/// Its lifetimes really end when the device is unbound.
struct Line<T: irq::Handler + 'static> {
    /// Borrows from `_vectors`, and so comes first.
    _registration: Pin<KBox<irq::Registration<'static, T>>>,
    _vectors: Arc<pci::IrqVectorRegistration<'static>>,
}

/// Calls a handler for INTx until it is dropped or the device is unbound.
pub(crate) struct Interrupt<T: irq::Handler + Send + 'static> {
    _line: Devres<Line<T>>,
}

impl<T: irq::Handler + Send + 'static> Interrupt<T> {
    pub(crate) fn request(
        pdev: &pci::Device<Bound>,
        name: &'static CStr,
        handler: T,
    ) -> Result<Self> {
        // SAFETY: Only the line keeps this reference, and `Devres` drops it before unbinding ends.
        let pdev: &'static _ = unsafe { &*core::ptr::from_ref(pdev) };
        let vectors = pdev.alloc_irq_vectors(1, 1, IrqTypes::default().with(IrqType::Intx))?;
        let vectors = Arc::new(vectors, GFP_KERNEL)?;
        // SAFETY: The allocation stays in place until after its only borrower has been dropped.
        let vector = unsafe { &*Arc::as_ptr(&vectors) }.index(0)?;

        let flags = irq::Flags::SHARED;
        // SAFETY: `Devres` drops the registration even if it is leaked itself.
        let init = unsafe { irq::Registration::new(vector.into(), flags, name, Ok(handler)) };
        let line = Line {
            _registration: KBox::pin_init(init, GFP_KERNEL)?,
            _vectors: vectors,
        };
        Ok(Self {
            _line: Devres::new(pdev.as_ref(), line)?,
        })
    }
}
