//! One file for each instruction set, at the width of its registers.

#[cfg(target_arch = "x86_64")]
pub mod avx2;
#[cfg(target_arch = "x86_64")]
pub mod avx512;
pub mod baseline;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
pub mod neon;
pub mod pair;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
pub mod simd128;
