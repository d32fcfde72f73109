//! A 3D vector in each lane, with the operators of GLSL's `vec3`.

use std::ops::{Add, Div, Mul, Sub};

use glam::{Affine3A, Mat3A, Vec3};

use super::backend::{LANES, Simd};
use super::lanes::{F32, Mask};

#[derive(Clone, Copy)]
pub(crate) struct Vec3x<S: Simd> {
    pub x: F32<S>,
    pub y: F32<S>,
    pub z: F32<S>,
}

impl<S: Simd> Vec3x<S> {
    #[inline(always)]
    pub fn new(x: F32<S>, y: F32<S>, z: F32<S>) -> Self {
        Self { x, y, z }
    }

    #[inline(always)]
    pub fn splat(v: Vec3) -> Self {
        Self::new(v.x.into(), v.y.into(), v.z.into())
    }

    /// The vectors from number `first` on, of sixteen that are laid out by coordinate.
    #[inline(always)]
    pub fn load([x, y, z]: &[[f32; LANES]; 3], first: usize) -> Self {
        Self::new(F32::load(&x[first..]), F32::load(&y[first..]), F32::load(&z[first..]))
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Vec3 {
        Vec3::new(self.x.lanes()[lane], self.y.lanes()[lane], self.z.lanes()[lane])
    }

    #[inline(always)]
    pub fn set_lane(&mut self, lane: usize, v: Vec3) {
        (self.x.lanes_mut()[lane], self.y.lanes_mut()[lane], self.z.lanes_mut()[lane]) = v.into();
    }

    #[inline(always)]
    pub fn dot(self, other: impl Into<Self>) -> F32<S> {
        let other = other.into();
        self.x.mul_add(other.x, self.y.mul_add(other.y, self.z * other.z))
    }

    /// `max(cos, 0)²` of the angle between this unit vector and one of any length. It takes no root,
    /// where normalising would.
    #[inline(always)]
    pub fn squared_cosine(self, other: Self) -> F32<S> {
        let product = self.dot(other).max(0.0);
        product * product / other.length_squared()
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        Self::new(
            self.y * other.z - self.z * other.y,
            self.z * other.x - self.x * other.z,
            self.x * other.y - self.y * other.x,
        )
    }

    /// Rounds alike on every instruction set.
    #[inline(always)]
    pub fn transform(self, Affine3A { matrix3, translation }: &Affine3A) -> Self {
        self.transform_vector(matrix3) + Vec3::from(*translation)
    }

    /// Rounds alike on every instruction set.
    #[inline(always)]
    pub fn transform_vector(self, matrix: &Mat3A) -> Self {
        let [x, y, z] = [matrix.x_axis, matrix.y_axis, matrix.z_axis];
        Self::splat(x.into()) * self.x
            + Self::splat(y.into()) * self.y
            + Self::splat(z.into()) * self.z
    }

    /// [`Self::transform`] in half the operations.
    #[inline(always)]
    pub fn fused_transform(self, Affine3A { matrix3: m, translation }: &Affine3A) -> Self {
        let with_z = Self::splat(m.z_axis.into()).mul_add(self.z, Vec3::from(*translation));
        Self::splat(m.x_axis.into())
            .mul_add(self.x, Self::splat(m.y_axis.into()).mul_add(self.y, with_z))
    }

    /// `self` where `keep` is set, and `other` elsewhere.
    #[inline(always)]
    pub fn or_else(self, keep: Mask<S>, other: Self) -> Self {
        Self::new(
            keep.select(self.x, other.x),
            keep.select(self.y, other.y),
            keep.select(self.z, other.z),
        )
    }

    #[inline(always)]
    pub fn largest(self) -> F32<S> {
        self.x.max(self.y).max(self.z)
    }

    #[inline(always)]
    pub fn largest_magnitude(self) -> F32<S> {
        self.x.abs().max(self.y.abs()).max(self.z.abs())
    }

    /// Never quite zero, so that the zero vector normalises to itself and not to NaN.
    #[inline(always)]
    pub fn length_squared(self) -> F32<S> {
        self.x.mul_add(self.x, self.y.mul_add(self.y, self.z.mul_add(self.z, 1e-36)))
    }

    #[inline(always)]
    pub fn length_recip(self) -> F32<S> {
        self.length_squared().rsqrt()
    }

    #[inline(always)]
    pub fn normalize(self) -> Self {
        self * self.length_recip()
    }

    /// `self * factor + addend`.
    #[inline(always)]
    pub fn mul_add(self, factor: impl Into<Self>, addend: impl Into<Self>) -> Self {
        let (f, a) = (factor.into(), addend.into());
        Self::new(self.x.mul_add(f.x, a.x), self.y.mul_add(f.y, a.y), self.z.mul_add(f.z, a.z))
    }

    /// `self` where `share` is 0, and `other` where it is 1.
    #[inline(always)]
    pub fn mix(self, other: impl Into<Self>, share: F32<S>) -> Self {
        (other.into() - self).mul_add(share, self)
    }

    #[inline(always)]
    pub fn saturate(self) -> Self {
        Self::new(self.x.saturate(), self.y.saturate(), self.z.saturate())
    }
}

impl<S: Simd> From<Vec3> for Vec3x<S> {
    #[inline(always)]
    fn from(v: Vec3) -> Self {
        Self::splat(v)
    }
}

impl<S: Simd> From<F32<S>> for Vec3x<S> {
    #[inline(always)]
    fn from(value: F32<S>) -> Self {
        Self::new(value, value, value)
    }
}

macro_rules! componentwise {
    ($($Trait:ident $method:ident),*) => {$(
        impl<S: Simd, T: Into<Self>> $Trait<T> for Vec3x<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: T) -> Self {
                let other: Self = other.into();
                Self::new(self.x.$method(other.x), self.y.$method(other.y), self.z.$method(other.z))
            }
        }
    )*};
}
componentwise!(Add add, Sub sub, Mul mul, Div div);
