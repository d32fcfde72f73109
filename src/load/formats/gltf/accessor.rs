//! Typed arrays in buffers: interleaved, quantized or sparse.

use std::collections::HashMap;

use super::buffers::Buffers;
use super::fault::{Fault, Result, check_limit, entry};
use super::schema::{self, Document, SparseArray};
use crate::load::limits::allowance::Allowance;

/// The most elements of an accessor that has no bytes to answer for its count.
const MAX_UNBACKED: u64 = 1 << 24;
const MAX_ELEMENTS_READ: u64 = 1_000_000_000;

pub struct Accessors<'a> {
    list: &'a [schema::Accessor],
    buffers: &'a Buffers,
    allowance: Allowance,
}

/// An accessor whose every element is known to lie within its buffer.
pub struct Accessor<'a> {
    index: usize,
    pub count: usize,
    /// Components in an element.
    pub width: usize,
    /// Whether integers stand for fractions of their range.
    pub normalized: bool,
    component: Component,
    dense: Option<Elements<'a>>,
    sparse: HashMap<usize, &'a [u8]>,
    allowance: &'a Allowance,
}

impl<'a> Accessors<'a> {
    pub fn new(document: &'a Document, buffers: &'a Buffers) -> Self {
        let allowance = Allowance::new(MAX_ELEMENTS_READ, "accessor elements in use");
        Self { list: &document.accessors, buffers, allowance }
    }

    /// Opens an accessor that must have at least `least_width` components.
    pub fn open(&self, index: usize, least_width: usize) -> Result<Accessor<'_>> {
        entry(self.list, "accessors", index)?;
        self.check(index, least_width).map_err(|f| f.within(format_args!("accessors[{index}]")))
    }

    fn check(&self, index: usize, least_width: usize) -> Result<Accessor<'_>> {
        let accessor = &self.list[index];
        let &schema::Accessor { count, normalized, byte_offset, .. } = accessor;
        let component = Component::of(accessor.component_type)?;
        let width = match accessor.shape.as_str() {
            "SCALAR" => 1,
            "VEC2" => 2,
            "VEC3" => 3,
            "VEC4" => 4,
            "MAT4" => 16,
            _ => 0,
        };
        if width < least_width {
            let shape = &accessor.shape;
            let cause =
                format!("its type is \"{shape:.20}\", but {least_width} numbers are needed");
            return Err(Fault::invalid(cause));
        }
        let size = width * component.size();
        let dense = accessor.buffer_view.map(|view| self.elements(view, byte_offset, size, count));
        if dense.is_none() {
            check_limit(count as u64, MAX_UNBACKED, "elements without a buffer view")?;
        }
        let dense = dense.transpose()?;
        let sparse = accessor.sparse.as_ref().map(|sparse| self.replacements(sparse, size));
        let (sparse, allowance) = (sparse.transpose()?.unwrap_or_default(), &self.allowance);
        Ok(Accessor { index, count, width, normalized, component, dense, sparse, allowance })
    }

    fn replacements(&self, sparse: &schema::Sparse, size: usize) -> Result<HashMap<usize, &[u8]>> {
        let array = |array: &SparseArray, size| {
            let view =
                array.buffer_view.ok_or_else(|| Fault::invalid("sparse has no bufferView"))?;
            self.elements(view, array.byte_offset, size, sparse.count)
        };
        let component = Component::of(sparse.indices.component_type)?;
        let indices = array(&sparse.indices, component.size())?;
        let values = array(&sparse.values, size)?;
        self.allowance.spend(sparse.count)?;
        let pair = |i| (component.read(indices.get(i)) as usize, values.get(i));
        Ok((0..sparse.count).map(pair).collect())
    }

    fn elements(
        &self,
        view: usize,
        offset: usize,
        size: usize,
        count: usize,
    ) -> Result<Elements<'_>> {
        let (bytes, stride) = self.buffers.view(view)?;
        let (bytes, stride) = (bytes.get(offset..).unwrap_or_default(), stride.max(size));
        let room = bytes.len().checked_sub(size).map_or(0, |rest| rest / stride + 1);
        if count > room {
            return Err(Fault::invalid(format!(
                "has {count} elements, but bufferViews[{view}] holds only {room}; \
                 the file may be cut short"
            )));
        }
        Ok(Elements { bytes, stride, size })
    }
}

impl Accessor<'_> {
    /// The first `N` components of some elements. Those that an element lacks are 1.
    pub fn floats<const N: usize, T: From<[f32; N]>>(&self, which: &[u32]) -> Result<Vec<T>> {
        if let Some(&last) = which.iter().max().filter(|&&last| last as usize >= self.count) {
            let Self { index, count, .. } = self;
            let cause = format!("element {last} is used, but accessors[{index}] has only {count}");
            return Err(Fault::invalid(cause));
        }
        self.allowance.spend(which.len())?;
        let range = self.component.largest().filter(|_| self.normalized);
        let element = |&i: &u32| {
            let bytes = self.element(i as usize);
            T::from(std::array::from_fn(|k| {
                if k >= self.width {
                    return 1.0;
                }
                let value = self.component.read(&bytes[k * self.component.size()..]) as f32;
                range.map_or(value, |range| (value / range).max(-1.0))
            }))
        };
        Ok(which.iter().map(element).collect())
    }

    pub fn integers(&self) -> Result<Vec<u32>> {
        self.allowance.spend(self.count)?;
        // A negative index wraps, and is then refused as too large.
        Ok((0..self.count).map(|i| self.component.read(self.element(i)) as i64 as u32).collect())
    }

    fn element(&self, i: usize) -> &[u8] {
        const ZERO_MATRIX: &[u8] = &[0; 64];
        let dense = || self.dense.as_ref().map_or(ZERO_MATRIX, |dense| dense.get(i));
        self.sparse.get(&i).copied().unwrap_or_else(dense)
    }
}

struct Elements<'a> {
    bytes: &'a [u8],
    stride: usize,
    size: usize,
}

impl<'a> Elements<'a> {
    fn get(&self, i: usize) -> &'a [u8] {
        &self.bytes[i * self.stride..][..self.size]
    }
}

#[derive(Clone, Copy)]
enum Component {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    F32,
}

impl Component {
    fn of(code: u32) -> Result<Self> {
        const FIRST_CODE: u32 = 5120;
        let all = [Self::I8, Self::U8, Self::I16, Self::U16, Self::I32, Self::U32, Self::F32];
        let found = all.get(code.wrapping_sub(FIRST_CODE) as usize).copied();
        found.ok_or_else(|| Fault::invalid(format!("{code} is not a componentType")))
    }

    fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
        }
    }

    /// The integer that stands for 1.
    fn largest(self) -> Option<f32> {
        match self {
            Self::I8 => Some(i8::MAX.into()),
            Self::U8 => Some(u8::MAX.into()),
            Self::I16 => Some(i16::MAX.into()),
            Self::U16 => Some(u16::MAX.into()),
            Self::I32 | Self::U32 | Self::F32 => None,
        }
    }

    fn read(self, bytes: &[u8]) -> f64 {
        let (two, four) = (|| [bytes[0], bytes[1]], || [bytes[0], bytes[1], bytes[2], bytes[3]]);
        match self {
            Self::I8 => bytes[0].cast_signed().into(),
            Self::U8 => bytes[0].into(),
            Self::I16 => i16::from_le_bytes(two()).into(),
            Self::U16 => u16::from_le_bytes(two()).into(),
            Self::I32 => i32::from_le_bytes(four()).into(),
            Self::U32 => u32::from_le_bytes(four()).into(),
            Self::F32 => f32::from_le_bytes(four()).into(),
        }
    }
}
