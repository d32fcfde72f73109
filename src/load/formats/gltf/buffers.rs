//! The bytes behind buffer views.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use super::MAX_BYTES;
use super::fault::{Fault, Result, entry};
use super::schema::{BufferView, Document};
use super::uri::{self, Target};
use crate::load::files::Files;

pub struct Buffers {
    views: Vec<View>,
    /// A missing buffer is an error only once it is needed: it may hold just an animation.
    contents: Vec<Result<Arc<Vec<u8>>>>,
}

#[derive(Clone, Copy)]
struct View {
    buffer: usize,
    offset: usize,
    length: Option<usize>,
    stride: usize,
}

impl Buffers {
    pub fn read(
        document: &Document,
        mut binary_chunk: Option<Vec<u8>>,
        files: &Files,
        path: &Path,
    ) -> Result<Self> {
        let mut by_file = HashMap::new();
        let mut read = |uri: Option<&str>| -> Result<Arc<Vec<u8>>> {
            let Some(uri) = uri.filter(|uri| !uri.is_empty()) else {
                let cause = "has no uri, and there is no binary chunk for it";
                return binary_chunk.take().map(Arc::new).ok_or_else(|| Fault::invalid(cause));
            };
            match uri::resolve(uri, files, path)? {
                Target::Bytes(bytes) => Ok(Arc::new(bytes)),
                Target::File(file) => {
                    let read = || files.open(&file, MAX_BYTES)?.read_all(&file).map(Arc::new);
                    Ok(by_file.entry(files.identify(&file)?).or_insert_with(read).clone()?)
                }
            }
        };
        let mut contents = Vec::new();
        for (i, buffer) in document.buffers.iter().enumerate() {
            let is_placeholder = buffer.uri.is_none() && buffer.extensions.meshopt.is_some();
            let content = if is_placeholder {
                Err(Fault::invalid("has no data"))
            } else {
                read(buffer.uri.as_deref())
            };
            match content.map_err(|f| f.within(format_args!("buffers[{i}]"))) {
                Err(fault) if fault.is_refusal() => return Err(fault),
                content => contents.push(content),
            }
        }
        let view = |it: &BufferView| View {
            buffer: it.buffer,
            offset: it.byte_offset,
            length: it.byte_length,
            stride: it.byte_stride,
        };
        Ok(Self { views: document.buffer_views.iter().map(view).collect(), contents })
    }

    /// Adds a view of bytes that were unpacked, and gives its index.
    pub fn push(&mut self, bytes: Result<Vec<u8>>) -> usize {
        self.views.push(View { buffer: self.contents.len(), offset: 0, length: None, stride: 0 });
        self.contents.push(bytes.map(Arc::new));
        self.views.len() - 1
    }

    /// Puts bytes that were unpacked behind a view.
    pub fn replace(&mut self, index: usize, bytes: Result<Vec<u8>>) {
        let new = self.push(bytes);
        self.views[index] = View { stride: self.views[index].stride, ..self.views[new] };
    }

    /// As many of these bytes as the buffer really has.
    pub fn slice(&self, buffer: usize, offset: usize, length: Option<usize>) -> Result<&[u8]> {
        let buffer = entry(&self.contents, "buffers", buffer)?.as_ref().map_err(Fault::clone)?;
        let rest = buffer.get(offset..).unwrap_or_default();
        Ok(length.and_then(|length| rest.get(..length)).unwrap_or(rest))
    }

    /// As many of a view's bytes as the buffer really has, and its stride, which may be 0.
    pub fn view(&self, index: usize) -> Result<(&[u8], usize)> {
        let view = entry(&self.views, "bufferViews", index)?;
        Ok((self.slice(view.buffer, view.offset, view.length)?, view.stride))
    }
}
