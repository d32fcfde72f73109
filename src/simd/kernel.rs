//! The way into code that is compiled for one instruction set.

/// Evaluates the expression in a function of its own, compiled for the instruction set `S`. A
/// profiler shows it under the name of the function that it is written in.
///
/// With `|output|` before the expression, that mutable reference is handed in as an argument. This
/// tells the optimiser that writing there changes nothing else.
macro_rules! vectorized {
    ($S:ty, |$output:tt| $body:expr) => {{
        struct Kernel;
        #[allow(unsafe_code)]
        impl $crate::simd::Entry for Kernel {
            #[inline(never)]
            fn plain<T: ?Sized, R>(data: &mut T, kernel: impl FnOnce(&mut T) -> R) -> R {
                kernel(data)
            }

            #[cfg(target_arch = "x86_64")]
            #[inline(never)]
            #[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt")]
            unsafe fn avx2<T: ?Sized, R>(data: &mut T, kernel: impl FnOnce(&mut T) -> R) -> R {
                kernel(data)
            }

            #[cfg(target_arch = "x86_64")]
            #[inline(never)]
            #[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt")]
            #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl")]
            unsafe fn avx512<T: ?Sized, R>(data: &mut T, kernel: impl FnOnce(&mut T) -> R) -> R {
                kernel(data)
            }
        }
        <$S as $crate::simd::Simd>::enter::<Kernel, _, _>(
            &mut *$output,
            #[inline(always)]
            |$output| $body,
        )
    }};
    ($S:ty, $body:expr) => {{
        let _nothing = &mut ();
        $crate::simd::vectorized!($S, |_nothing| $body)
    }};
}
pub(crate) use vectorized;
