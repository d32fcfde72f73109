//! Cuts a stream of text into pieces that end between statements.

use std::io::{self, Read};

use super::syntax::continued;

/// Small enough to stay in the cache from reading to parsing, and to share a small file among
/// threads. A 100 MB file took the same time with 256 KiB.
const CHUNK_BYTES: usize = 64 << 10;
const MAX_STATEMENT_BYTES: usize = 64 << 20;

pub(super) struct Chunks<R> {
    /// `None` after the end, or an error.
    reader: Option<R>,
    /// The start of a statement whose end has not been read.
    unfinished: Vec<u8>,
}

impl<R: Read> Chunks<R> {
    pub fn new(reader: R) -> Self {
        Self { reader: Some(reader), unfinished: Vec::new() }
    }

    fn read(&mut self, mut reader: R) -> io::Result<Vec<u8>> {
        let mut chunk = std::mem::take(&mut self.unfinished);
        while chunk.len() < MAX_STATEMENT_BYTES {
            // Doubling keeps the search for an end linear in a very long statement.
            let wanted = CHUNK_BYTES.max(chunk.len());
            chunk.reserve_exact(wanted);
            if reader.by_ref().take(wanted as u64).read_to_end(&mut chunk)? < wanted {
                return Ok(chunk);
            }
            if let Some(end) = last_statement_end(&chunk) {
                self.unfinished = chunk.split_off(end);
                self.reader = Some(reader);
                return Ok(chunk);
            }
        }
        let limit = MAX_STATEMENT_BYTES >> 20;
        Err(io::Error::other(format!("a line is longer than the limit, {limit} MiB")))
    }
}

impl<R: Read> Iterator for Chunks<R> {
    type Item = io::Result<Vec<u8>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.reader.take().map(|reader| self.read(reader))
    }
}

fn last_statement_end(text: &[u8]) -> Option<usize> {
    let is_break = |byte: &u8| matches!(byte, b'\n' | b'\r');
    let ends_statement = |&end: &usize| {
        // Never between two line breaks, which may be the halves of one.
        text.get(end).is_some_and(|next| !is_break(next)) && {
            let before = text[..end].trim_ascii_end();
            continued(before.rsplit(is_break).next().unwrap_or(before)).is_none()
        }
    };
    memchr::memrchr2_iter(b'\n', b'\r', text).map(|at| at + 1).find(ends_statement)
}
