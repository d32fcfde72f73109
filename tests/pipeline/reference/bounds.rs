//! Values that the formulas pin down only to a range.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds<T> {
    pub low: T,
    pub high: T,
}

impl<T: Copy> Bounds<T> {
    pub fn exactly(value: T) -> Self {
        Self { low: value, high: value }
    }

    /// `change` must keep the order of values.
    pub fn map<U>(self, change: impl Fn(T) -> U) -> Bounds<U> {
        Bounds { low: change(self.low), high: change(self.high) }
    }
}

impl Bounds<f64> {
    pub fn around(values: impl IntoIterator<Item = f64>) -> Self {
        let empty = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };
        let widen = |it: Self, value| Self { low: it.low.min(value), high: it.high.max(value) };
        values.into_iter().fold(empty, widen)
    }
}
