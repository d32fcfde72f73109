//! A float, an integer or a truth value in each lane, with the operators of one.

use std::ops::{Add, AddAssign, BitAnd, BitOr, Div, Mul, Not, Shl, Shr, Sub};

use bytemuck::{Pod, Zeroable, cast, cast_slice, cast_slice_mut, pod_read_unaligned};

use super::backend::{LANES, Simd, Simd16};

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct F32<S: Simd>(pub(super) S::Float);

/// Integers whose arithmetic wraps.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct I32<S: Simd>(pub(super) S::Int);

#[derive(Clone, Copy)]
pub(crate) struct Mask<S: Simd>(S::Mask);

/// Conversions between a lane type and its scalars.
macro_rules! lanes_of {
    ($Lanes:ident, $scalar:ty, $splat:ident) => {
        // SAFETY: a transparent wrapper around a `Pod` type.
        unsafe impl<S: Simd> Zeroable for $Lanes<S> {}
        // SAFETY: as above.
        unsafe impl<S: Simd> Pod for $Lanes<S> {}

        impl<S: Simd16> $Lanes<S> {
            #[inline(always)]
            pub fn new(lanes: [$scalar; LANES]) -> Self {
                cast(lanes)
            }

            /// One of the registers that it is made of.
            #[inline(always)]
            pub fn part(&self, part: usize) -> $Lanes<S::Native> {
                cast_slice(std::slice::from_ref(self))[part]
            }
        }

        impl<S: Simd> $Lanes<S> {
            /// The first values of a list that has at least one for each lane.
            #[inline(always)]
            pub fn load(values: &[$scalar]) -> Self {
                pod_read_unaligned(cast_slice(&values[..S::LANES]))
            }

            #[inline(always)]
            pub fn splat(value: $scalar) -> Self {
                Self(S::$splat(value))
            }

            #[inline(always)]
            pub fn lanes(&self) -> &[$scalar] {
                cast_slice(std::slice::from_ref(self))
            }
        }

        impl<S: Simd> From<$scalar> for $Lanes<S> {
            #[inline(always)]
            fn from(value: $scalar) -> Self {
                Self::splat(value)
            }
        }

        impl<S: Simd> AddAssign for $Lanes<S> {
            #[inline(always)]
            fn add_assign(&mut self, other: Self) {
                *self = *self + other;
            }
        }
    };
}
lanes_of!(F32, f32, splat);
lanes_of!(I32, i32, int_splat);

/// Operators whose right side may be lanes or a scalar.
macro_rules! operators {
    ($Lanes:ident: $($Trait:ident $method:ident = $operation:ident),*) => {$(
        impl<S: Simd, T: Into<Self>> $Trait<T> for $Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: T) -> Self {
                Self(S::$operation(self.0, convert::<T, Self>(other).0))
            }
        }
    )*};
}
operators!(F32: Add add = add, Sub sub = sub, Mul mul = mul, Div div = div);
operators!(I32: Add add = int_add, Sub sub = int_sub, Mul mul = int_mul);
operators!(I32: BitAnd bitand = int_and, BitOr bitor = int_or);
operators!(Mask: BitAnd bitand = mask_and, BitOr bitor = mask_or);

#[inline(always)]
fn convert<T: Into<U>, U>(value: T) -> U {
    value.into()
}

impl<S: Simd> F32<S> {
    /// `self * factor + addend`, fused where the processor can. Code whose result has to be the
    /// same on every instruction set writes the two operations out instead.
    #[inline(always)]
    pub fn mul_add(self, factor: impl Into<Self>, addend: impl Into<Self>) -> Self {
        Self(S::mul_add(self.0, factor.into().0, addend.into().0))
    }

    /// `minuend - self * factor`, fused like [`Self::mul_add`].
    #[inline(always)]
    pub fn neg_mul_add(self, factor: impl Into<Self>, minuend: impl Into<Self>) -> Self {
        Self(S::neg_mul_add(self.0, factor.into().0, minuend.into().0))
    }

    /// `other` where `self` is NaN.
    #[inline(always)]
    pub fn min(self, other: impl Into<Self>) -> Self {
        Self(S::min(self.0, other.into().0))
    }

    /// `other` where `self` is NaN.
    #[inline(always)]
    pub fn max(self, other: impl Into<Self>) -> Self {
        Self(S::max(self.0, other.into().0))
    }

    /// Clamps to `[0, 1]`; NaN becomes 0.
    #[inline(always)]
    pub fn saturate(self) -> Self {
        self.max(0.0).min(1.0)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        (self.to_bits() & i32::MAX).to_float_bits()
    }

    #[inline(always)]
    pub fn floor(self) -> Self {
        Self(S::floor(self.0))
    }

    #[inline(always)]
    pub fn lanes_mut(&mut self) -> &mut [f32] {
        cast_slice_mut(std::slice::from_mut(self))
    }

    #[inline(always)]
    pub fn least_lane(self) -> f32 {
        self.lanes().iter().fold(f32::INFINITY, |least, &x| if x < least { x } else { least })
    }

    #[inline(always)]
    pub fn greatest_lane(self) -> f32 {
        self.lanes().iter().fold(f32::NEG_INFINITY, |most, &x| if x > most { x } else { most })
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(S::sqrt(self.0))
    }

    /// `1 / sqrt(self)` to about 22 bits.
    #[inline(always)]
    pub fn rsqrt(self) -> Self {
        Self(S::rsqrt(self.0))
    }

    /// `1 / self` to about 14 bits.
    #[inline(always)]
    pub fn rough_recip(self) -> Self {
        Self(S::rough_recip(self.0))
    }

    /// `1 / sqrt(self)` to about 14 bits.
    #[inline(always)]
    pub fn rough_rsqrt(self) -> Self {
        Self(S::rough_rsqrt(self.0))
    }

    #[inline(always)]
    pub fn lt(self, other: impl Into<Self>) -> Mask<S> {
        Mask(S::lt(self.0, other.into().0))
    }

    #[inline(always)]
    pub fn le(self, other: impl Into<Self>) -> Mask<S> {
        Mask(S::le(self.0, other.into().0))
    }

    #[inline(always)]
    pub fn gt(self, other: impl Into<Self>) -> Mask<S> {
        other.into().lt(self)
    }

    #[inline(always)]
    pub fn ge(self, other: impl Into<Self>) -> Mask<S> {
        other.into().le(self)
    }

    /// The nearest integer, ties to even.
    #[inline(always)]
    pub fn round_to_int(self) -> I32<S> {
        I32(S::to_int(self.0))
    }

    #[inline(always)]
    pub fn to_bits(self) -> I32<S> {
        cast(self)
    }

    /// `table[index % 16]` in each lane.
    #[inline(always)]
    pub fn lookup(table: &[f32; 16], index: I32<S>) -> Self {
        Self(S::lookup(table, index.0))
    }

    /// Transposes the 4x4 matrix that each four lanes of the four values make.
    #[inline(always)]
    pub fn transpose_quarters([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        let [a, b, c, d] = S::transpose_quarters([a.0, b.0, c.0, d.0]);
        [Self(a), Self(b), Self(c), Self(d)]
    }

    /// Sorts each lane's four values into the first of all lanes, the second, and so on.
    #[inline(always)]
    pub fn from_quads(of_lane: impl Fn(usize) -> [f32; 4]) -> [Self; 4] {
        let mut rows = [Self::zeroed(); 4];
        for (i, row) in rows.iter_mut().enumerate() {
            row.0 = S::from_quarters(
                #[inline(always)]
                |quarter| of_lane(4 * quarter + i),
            );
        }
        Self::transpose_quarters(rows)
    }
}

impl<S: Simd> I32<S> {
    /// 0, 1, 2 and so on.
    #[inline(always)]
    pub fn lane_numbers() -> Self {
        Self::load(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
    }

    #[inline(always)]
    pub fn min(self, other: impl Into<Self>) -> Self {
        Self(S::int_min(self.0, other.into().0))
    }

    #[inline(always)]
    pub fn max(self, other: impl Into<Self>) -> Self {
        Self(S::int_max(self.0, other.into().0))
    }

    #[inline(always)]
    pub fn eq(self, other: impl Into<Self>) -> Mask<S> {
        Mask(S::int_eq(self.0, other.into().0))
    }

    #[inline(always)]
    pub fn gt(self, other: impl Into<Self>) -> Mask<S> {
        Mask(S::int_gt(self.0, other.into().0))
    }

    #[inline(always)]
    pub fn is_not_negative(self) -> Mask<S> {
        self.gt(-1)
    }

    #[inline(always)]
    pub fn to_float(self) -> F32<S> {
        F32(S::to_float(self.0))
    }

    /// The floats that have these bits.
    #[inline(always)]
    pub fn to_float_bits(self) -> F32<S> {
        cast(self)
    }

    /// Appends the lanes whose bits are set.
    #[inline(always)]
    pub fn append_to(self, list: &mut Vec<i32>, lanes: u16) {
        let length = list.len();
        list.extend_from_slice(self.lanes());
        S::compress(self.0, lanes, &mut list[length..]);
        list.truncate(length + lanes.count_ones() as usize);
    }
}

impl<S: Simd> Shl<u32> for I32<S> {
    type Output = Self;
    #[inline(always)]
    fn shl(self, bits: u32) -> Self {
        Self(S::shl(self.0, bits as i32))
    }
}

impl<S: Simd> Shr<u32> for I32<S> {
    type Output = Self;
    #[inline(always)]
    fn shr(self, bits: u32) -> Self {
        Self(S::shr(self.0, bits as i32))
    }
}

impl<S: Simd> Mask<S> {
    #[inline(always)]
    pub fn from_bits(bits: u16) -> Self {
        Self(S::mask_from_bits(bits))
    }

    /// Bit `i` is lane `i`.
    #[inline(always)]
    pub fn bits(self) -> u16 {
        S::mask_to_bits(self.0)
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        S::any(self.0)
    }

    #[inline(always)]
    pub fn all(self) -> bool {
        S::all(self.0)
    }

    #[inline(always)]
    pub fn select(self, yes: impl Into<F32<S>>, no: impl Into<F32<S>>) -> F32<S> {
        F32(S::select(self.0, yes.into().0, no.into().0))
    }

    /// The value where the mask is set, and 0 elsewhere.
    #[inline(always)]
    pub fn keep(self, value: impl Into<F32<S>>) -> F32<S> {
        F32(S::keep(self.0, value.into().0))
    }

    #[inline(always)]
    pub fn select_int(self, yes: impl Into<I32<S>>, no: impl Into<I32<S>>) -> I32<S> {
        self.select(yes.into().to_float_bits(), no.into().to_float_bits()).to_bits()
    }
}

impl<S: Simd> Not for Mask<S> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self(S::mask_not(self.0))
    }
}
