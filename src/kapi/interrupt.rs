// SPDX-License-Identifier: GPL-2.0

//! A PCI device's shared interrupt line, as one movable value.

use kernel::{
    device::Bound,
    irq,
    pci::{
        self,
        IrqType,
        IrqTypes, //
    },
    prelude::*,
    sync::Arc, //
};

/// Calls a handler for INTx until it is dropped.
pub(crate) struct Interrupt<'bound, T: irq::Handler + 'static> {
    /// Borrows from `_vectors`, and so comes first.
    _registration: Pin<KBox<irq::Registration<'bound, T>>>,
    _vectors: Arc<pci::IrqVectorRegistration<'bound>>,
}

impl<'bound, T: irq::Handler + 'static> Interrupt<'bound, T> {
    /// # Safety
    ///
    /// The result must be dropped, not leaked.
    pub(crate) unsafe fn request(pdev: &'bound pci::Device<Bound>, handler: T) -> Result<Self> {
        let vectors = pdev.alloc_irq_vectors(1, 1, IrqTypes::default().with(IrqType::Intx))?;
        let vectors = Arc::new(vectors, GFP_KERNEL)?;
        // SAFETY: The allocation stays in place until after its only borrower has been dropped.
        let line = unsafe { &*Arc::as_ptr(&vectors) }.index(0)?;

        let (flags, name) = (irq::Flags::SHARED, c"bt8xx_overlay");
        // SAFETY: The caller does not leak the registration.
        let init = unsafe { irq::Registration::new(line.into(), flags, name, Ok(handler)) };
        Ok(Self {
            _registration: KBox::pin_init(init, GFP_KERNEL)?,
            _vectors: vectors,
        })
    }
}
