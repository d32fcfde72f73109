//! Choosing an instruction set at run time.

use std::fmt;

use super::Simd;
use super::baseline::Baseline;
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512};

/// An instruction set that the renderer can use. All cover the same samples, and differ only in
/// how shading is rounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SimdLevel {
    /// What every processor of the target has: SSE2 on x86-64, NEON on AArch64.
    Baseline,
    /// AVX2 with FMA.
    Avx2,
    /// AVX-512 F, BW, DQ and VL.
    Avx512,
}

/// Work that can be done with any instruction set.
pub(crate) trait Instantiate {
    type Output;
    fn with<S: Simd>(self) -> Self::Output;
}

impl SimdLevel {
    /// The levels that this processor has, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [Self::Baseline, Self::Avx2, Self::Avx512].into_iter().filter(|level| level.is_available())
    }

    /// The available level that `HALFWAY_SIMD` names, or else the fastest.
    pub(crate) fn preferred() -> Self {
        let wanted = std::env::var("HALFWAY_SIMD").unwrap_or_default();
        let named = Self::available().find(|level| level.name().eq_ignore_ascii_case(&wanted));
        named.or_else(|| Self::available().last()).unwrap_or(Self::Baseline)
    }

    pub(crate) fn is_available(self) -> bool {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => Avx2::is_supported(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => Avx512::is_supported(),
            _ => self == Self::Baseline,
        }
    }

    /// Does the work at this level, or at the baseline if the processor lacks it.
    pub(crate) fn instantiate<W: Instantiate>(self, work: W) -> W::Output {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 if self.is_available() => work.with::<Avx2>(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 if self.is_available() => work.with::<Avx512>(),
            _ => work.with::<Baseline>(),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Baseline => "baseline",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }
}

impl fmt::Display for SimdLevel {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}
