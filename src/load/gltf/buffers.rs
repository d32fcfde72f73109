//! The bytes behind buffer views.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use super::MAX_BYTES;
use super::fault::{Fault, Result, entry};
use super::schema::{BufferView, Document};
use super::uri::{self, Target};
use crate::load::files::Files;

pub struct Buffers<'a> {
    views: &'a [BufferView],
    /// A missing buffer is an error only once it is needed: it may hold just an animation.
    contents: Vec<Result<Arc<Vec<u8>>>>,
}

impl<'a> Buffers<'a> {
    pub fn read(
        document: &'a Document,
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
            match read(buffer.uri.as_deref()).map_err(|f| f.within(format_args!("buffers[{i}]"))) {
                Err(fault) if fault.is_refusal() => return Err(fault),
                content => contents.push(content),
            }
        }
        Ok(Self { views: &document.buffer_views, contents })
    }

    /// As many of a view's bytes as the buffer really has, and its stride, which may be 0.
    pub fn view(&self, index: usize) -> Result<(&[u8], usize)> {
        let view = entry(self.views, "bufferViews", index)?;
        let buffer =
            entry(&self.contents, "buffers", view.buffer)?.as_ref().map_err(Fault::clone)?;
        let rest = buffer.get(view.byte_offset..).unwrap_or_default();
        let bytes = view.byte_length.and_then(|length| rest.get(..length)).unwrap_or(rest);
        Ok((bytes, view.byte_stride))
    }
}
