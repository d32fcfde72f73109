//! Choosing an instruction set at run time.

use std::fmt;

use super::backend::Simd16;
use super::isa::pair::Pair;
use super::isa::{self, baseline::Baseline};

/// An instruction set that the renderer can use. All cover the same samples, and differ only in
/// how shading is rounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SimdLevel {
    /// Portable code, with what every processor of the target has: SSE2 on x86-64.
    Baseline,
    /// AVX2 with FMA.
    Avx2,
    /// AVX-512 F, BW, DQ and VL.
    Avx512,
    /// NEON on AArch64.
    Neon,
    /// WebAssembly's, in a build with the target feature `simd128`.
    Simd128,
}

/// Work that can be done with any instruction set.
pub(crate) trait Instantiate {
    type Output;
    fn with<S: Simd16>(self) -> Self::Output;
}

impl SimdLevel {
    /// The levels that this processor has, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let all = [Self::Baseline, Self::Avx2, Self::Avx512, Self::Neon, Self::Simd128];
        all.into_iter().filter(|level| level.is_available())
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
            Self::Avx2 => isa::avx2::Avx2::is_supported(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => isa::avx512::Avx512::is_supported(),
            #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
            Self::Neon => true,
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            Self::Simd128 => true,
            _ => self == Self::Baseline,
        }
    }

    /// Does the work at this level, or at the baseline if the processor lacks it.
    pub(crate) fn instantiate<W: Instantiate>(self, work: W) -> W::Output {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 if self.is_available() => work.with::<Pair<isa::avx2::Avx2>>(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 if self.is_available() => work.with::<isa::avx512::Avx512>(),
            #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
            Self::Neon => work.with::<Pair<Pair<isa::neon::Neon>>>(),
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            Self::Simd128 => work.with::<Pair<Pair<isa::simd128::Simd128>>>(),
            _ => work.with::<Pair<Pair<Baseline>>>(),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Baseline => "baseline",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
            Self::Simd128 => "simd128",
        }
    }
}

impl fmt::Display for SimdLevel {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}
