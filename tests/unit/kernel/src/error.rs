// SPDX-License-Identifier: GPL-2.0

//! Errnos.

use crate::alloc::AllocError;
use core::{convert::Infallible, num::TryFromIntError};

/// An errno, known by its name.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Error(&'static str);

/// A result whose error is an errno unless said otherwise.
pub type Result<T = (), E = Error> = core::result::Result<T, E>;

/// The errnos.
pub mod code {
    macro_rules! errnos {
        ($($name:ident)*) => {
            $(pub const $name: super::Error = super::Error(stringify!($name));)*
        };
    }

    errnos!(E2BIG EBUSY EFAULT EINVAL EIO ENODEV ENOMEM ENOSPC ENOTTY EOVERFLOW EPERM ERANGE);
}

impl From<AllocError> for Error {
    fn from(_: AllocError) -> Self {
        code::ENOMEM
    }
}

impl From<TryFromIntError> for Error {
    fn from(_: TryFromIntError) -> Self {
        code::EINVAL
    }
}

impl From<Infallible> for Error {
    fn from(never: Infallible) -> Self {
        match never {}
    }
}
