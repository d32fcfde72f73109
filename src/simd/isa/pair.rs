//! Two registers as one value of twice the lanes.

use std::marker::PhantomData;

use crate::simd::backend::{Entry, Sealed, Simd, operations};

#[derive(Clone, Copy)]
pub struct Pair<S>(PhantomData<S>);

/// Operations that apply to each half by itself.
macro_rules! by_halves {
    ($($name:ident($($arg:ident: $type:ident),*) -> $result:ident;)*) => {$(
        #[inline(always)]
        fn $name($($arg: Self::$type),*) -> Self::$result {
            [S::$name($($arg[0]),*), S::$name($($arg[1]),*)]
        }
    )*};
}

impl<S> Sealed for Pair<S> {}

impl<S: Simd> Simd for Pair<S> {
    type Float = [S::Float; 2];
    type Int = [S::Int; 2];
    type Mask = [S::Mask; 2];

    #[inline(always)]
    fn enter<E: Entry, T: ?Sized, R>(data: &mut T, kernel: impl FnOnce(&mut T) -> R) -> R {
        S::enter::<E, T, R>(data, kernel)
    }

    by_halves! {
        add(a: Float, b: Float) -> Float;
        sub(a: Float, b: Float) -> Float;
        mul(a: Float, b: Float) -> Float;
        div(a: Float, b: Float) -> Float;
        mul_add(a: Float, b: Float, c: Float) -> Float;
        neg_mul_add(a: Float, b: Float, c: Float) -> Float;
        min(a: Float, b: Float) -> Float;
        max(a: Float, b: Float) -> Float;
        floor(a: Float) -> Float;
        sqrt(a: Float) -> Float;
        rsqrt(a: Float) -> Float;
        rough_recip(a: Float) -> Float;
        rough_rsqrt(a: Float) -> Float;
        lt(a: Float, b: Float) -> Mask;
        le(a: Float, b: Float) -> Mask;
        select(mask: Mask, yes: Float, no: Float) -> Float;
        keep(mask: Mask, a: Float) -> Float;
        to_int(a: Float) -> Int;

        to_float(a: Int) -> Float;
        int_add(a: Int, b: Int) -> Int;
        int_sub(a: Int, b: Int) -> Int;
        int_mul(a: Int, b: Int) -> Int;
        int_and(a: Int, b: Int) -> Int;
        int_or(a: Int, b: Int) -> Int;
        int_min(a: Int, b: Int) -> Int;
        int_max(a: Int, b: Int) -> Int;
        uint_min(a: Int, b: Int) -> Int;
        int_eq(a: Int, b: Int) -> Mask;
        int_gt(a: Int, b: Int) -> Mask;

        mask_and(a: Mask, b: Mask) -> Mask;
        mask_or(a: Mask, b: Mask) -> Mask;
        mask_not(a: Mask) -> Mask;
    }

    operations! {
        fn splat(value: f32) -> Self::Float = [S::splat(value); 2];
        fn int_splat(value: i32) -> Self::Int = [S::int_splat(value); 2];
        fn shl(a: Self::Int, bits: i32) -> Self::Int = [S::shl(a[0], bits), S::shl(a[1], bits)];
        fn shr(a: Self::Int, bits: i32) -> Self::Int = [S::shr(a[0], bits), S::shr(a[1], bits)];

        fn mask_to_bits(mask: Self::Mask) -> u16 =
            S::mask_to_bits(mask[0]) | S::mask_to_bits(mask[1]) << S::LANES;
        fn mask_from_bits(bits: u16) -> Self::Mask =
            [S::mask_from_bits(bits), S::mask_from_bits(bits >> S::LANES)];
        fn any(mask: Self::Mask) -> bool = S::any(S::mask_or(mask[0], mask[1]));
        fn all(mask: Self::Mask) -> bool = S::all(S::mask_and(mask[0], mask[1]));

        fn lookup(table: &[f32; 16], index: Self::Int) -> Self::Float =
            [S::lookup(table, index[0]), S::lookup(table, index[1])];
        fn compress(a: Self::Int, lanes: u16, list: &mut [i32]) -> () = {
            let low = lanes & ((1 << S::LANES) - 1);
            S::compress(a[0], low, list);
            S::compress(a[1], lanes >> S::LANES, &mut list[low.count_ones() as usize..]);
        };
        fn from_quarters(quarter: impl Fn(usize) -> [f32; 4]) -> Self::Float =
            [S::from_quarters(&quarter), S::from_quarters(|i| quarter(S::LANES / 4 + i))];
        fn transpose_quarters(rows: [Self::Float; 4]) -> [Self::Float; 4] = {
            let [a, b, c, d] = rows;
            let low = S::transpose_quarters([a[0], b[0], c[0], d[0]]);
            let high = S::transpose_quarters([a[1], b[1], c[1], d[1]]);
            [[low[0], high[0]], [low[1], high[1]], [low[2], high[2]], [low[3], high[3]]]
        };
    }
}
