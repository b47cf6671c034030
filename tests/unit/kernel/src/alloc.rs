// SPDX-License-Identifier: GPL-2.0

//! Vectors whose allocations can fail.

use crate::error::{code::EINVAL, Error};
use core::ops::{Deref, DerefMut};

/// Memory ran out.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct AllocError;

/// A vector had no room for this element.
#[derive(Debug)]
pub struct PushError<T>(pub T);

impl<T> From<PushError<T>> for Error {
    fn from(_: PushError<T>) -> Self {
        EINVAL
    }
}

/// How to allocate; it makes no difference on the host.
#[derive(Clone, Copy)]
pub struct Flags;

/// The allocation flags.
pub mod flags {
    pub const GFP_KERNEL: super::Flags = super::Flags;
    pub const GFP_KERNEL_ACCOUNT: super::Flags = super::Flags;
}

/// The kernel's vector.
#[derive(Debug, Eq, PartialEq)]
pub struct KVec<T>(Vec<T>);

/// The host has only one allocator.
pub type KVVec<T> = KVec<T>;

impl<T> KVec<T> {
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    pub fn with_capacity(capacity: usize, flags: Flags) -> Result<Self, AllocError> {
        let mut vector = Self::new();
        vector.reserve(capacity, flags)?;
        Ok(vector)
    }

    pub fn capacity(&self) -> usize {
        self.0.capacity()
    }

    pub fn as_slice(&self) -> &[T] {
        self
    }

    pub fn as_mut_slice(&mut self) -> &mut [T] {
        self
    }

    pub fn reserve(&mut self, additional: usize, _: Flags) -> Result<(), AllocError> {
        self.0.try_reserve(additional).map_err(|_| AllocError)
    }

    pub fn push(&mut self, value: T, flags: Flags) -> Result<(), AllocError> {
        self.reserve(1, flags)?;
        self.0.push(value);
        Ok(())
    }

    pub fn push_within_capacity(&mut self, value: T) -> Result<(), PushError<T>> {
        if self.len() == self.capacity() {
            return Err(PushError(value));
        }
        self.0.push(value);
        Ok(())
    }

    pub fn insert_within_capacity(&mut self, index: usize, value: T) -> Result<(), PushError<T>> {
        if self.len() == self.capacity() || index > self.len() {
            return Err(PushError(value));
        }
        self.0.insert(index, value);
        Ok(())
    }

    pub fn pop(&mut self) -> Option<T> {
        self.0.pop()
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }

    pub fn retain(&mut self, keep: impl FnMut(&mut T) -> bool) {
        self.0.retain_mut(keep);
    }
}

impl<T: Clone> KVec<T> {
    pub fn from_elem(value: T, len: usize, flags: Flags) -> Result<Self, AllocError> {
        let mut vector = Self::new();
        vector.resize(len, value, flags)?;
        Ok(vector)
    }

    pub fn extend_from_slice(&mut self, other: &[T], flags: Flags) -> Result<(), AllocError> {
        self.reserve(other.len(), flags)?;
        self.0.extend_from_slice(other);
        Ok(())
    }

    pub fn resize(&mut self, len: usize, value: T, flags: Flags) -> Result<(), AllocError> {
        self.reserve(len.saturating_sub(self.len()), flags)?;
        self.0.resize(len, value);
        Ok(())
    }
}

/// Types that have a value of all zeros.
pub trait Zeroable: Copy {
    const ZERO: Self;
}

macro_rules! zeroable {
    ($($integer:ty),*) => {$(
        impl Zeroable for $integer {
            const ZERO: Self = 0;
        }
    )*};
}
zeroable!(u8, i32, u32, u64);

impl<T: Zeroable, const N: usize> Zeroable for [T; N] {
    const ZERO: Self = [T::ZERO; N];
}

impl<T: Zeroable> KVec<T> {
    pub fn zeroed(len: usize, flags: Flags) -> Result<Self, AllocError> {
        Self::from_elem(T::ZERO, len, flags)
    }
}

impl<T> Default for KVec<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Deref for KVec<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for KVec<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<T> IntoIterator for KVec<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, T> IntoIterator for &'a KVec<T> {
    type Item = &'a T;
    type IntoIter = core::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'a, T> IntoIterator for &'a mut KVec<T> {
    type Item = &'a mut T;
    type IntoIter = core::slice::IterMut<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter_mut()
    }
}
