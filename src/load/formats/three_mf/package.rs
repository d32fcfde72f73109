//! The zip archive: its parts by name, and how much they may unpack to.

use std::collections::HashMap;
use std::fmt::Display;
use std::io::{Cursor, Read};
use std::path::Path;

use percent_encoding::percent_decode;
use zip::ZipArchive;
use zip::result::ZipError;

use super::xml::{self, Element};
use crate::load::limits::guard;
use crate::load::text::quoted;
use crate::load::{LoadError, LoadErrorKind};

/// Meshes pack to between a fifth and a twentieth; deflate can reach a thousandth.
const MAX_RATIO: u64 = 100;
/// What any archive may unpack to, however well it is packed.
const FREE_BYTES: u64 = 64 << 20;
const MAX_UNPACKED_BYTES: u64 = 8 << 30;
const USUAL_ROOT: &str = "3D/3dmodel.model";

/// The index of an entry in the archive.
pub type PartId = usize;

pub struct Package<'a> {
    pub path: &'a Path,
    archive: ZipArchive<Cursor<&'a [u8]>>,
    by_name: HashMap<String, PartId>,
    /// The sum over the parts that were opened, and its limit.
    unpacked: u64,
    max_unpacked: u64,
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8], path: &'a Path) -> Result<Self, LoadError> {
        let unreadable = |cause: &dyn Display| {
            LoadError::invalid(path, format!("is cut short, or is not a 3MF archive: {cause}"))
        };
        let archive = guard::unless_it_panics(|| ZipArchive::new(Cursor::new(bytes)))
            .ok_or_else(|| unreadable(&"it is damaged"))?
            .map_err(|error| unreadable(&error))?;
        let by_name = archive.file_names_raw().map(normalized).zip(0..).collect();
        let max_unpacked = (FREE_BYTES + MAX_RATIO * bytes.len() as u64).min(MAX_UNPACKED_BYTES);
        Ok(Self { path, archive, by_name, unpacked: 0, max_unpacked })
    }

    pub fn find(&self, name: &str) -> Option<PartId> {
        self.by_name.get(&normalized(name.as_bytes())).copied()
    }

    /// The part's name, for a message.
    pub fn name(&self, part: PartId) -> String {
        let name = self.archive.name_for_index(part).and_then(Result::ok);
        quoted(name.unwrap_or_default().as_bytes())
    }

    /// The model part that the package's relationships start from.
    pub fn root(&mut self) -> Result<PartId, LoadError> {
        let mut target = None;
        if let Some(relationships) = self.find("_rels/.rels") {
            self.read_xml(relationships, |element| {
                let is_model = element.text("Type").is_some_and(|it| it.ends_with("/3dmodel"));
                if element.name == b"Relationship" && is_model && target.is_none() {
                    target = element.text("Target");
                }
                Ok(())
            })?;
        }
        let name = target.as_deref().unwrap_or(USUAL_ROOT);
        self.find(name).or_else(|| self.find(USUAL_ROOT)).ok_or_else(|| {
            LoadError::invalid(self.path, format!("has no model part {}", quoted(name.as_bytes())))
        })
    }

    pub fn read_xml(
        &mut self,
        part: PartId,
        mut visit: impl FnMut(&Element) -> Result<(), String>,
    ) -> Result<(), LoadError> {
        let outcome = self.unpack(part, |source| xml::read(source, &mut visit))?;
        outcome.map_err(|xml::Fault { kind, line, cause }| {
            LoadError::new(kind, self.path, format!("{}, line {line}: {cause}", self.name(part)))
        })
    }

    pub fn read_bytes(&mut self, part: PartId) -> Result<Vec<u8>, LoadError> {
        let mut bytes = Vec::new();
        let outcome = self.unpack(part, |source| source.read_to_end(&mut bytes))?;
        outcome.map_err(|error| self.fault(xml::kind_of(&error), part, error))?;
        Ok(bytes)
    }

    pub fn fault(&self, kind: LoadErrorKind, part: PartId, cause: impl Display) -> LoadError {
        LoadError::new(kind, self.path, format!("{}: {cause}", self.name(part)))
    }

    fn unpack<T>(
        &mut self,
        part: PartId,
        read: impl FnOnce(&mut dyn Read) -> T,
    ) -> Result<T, LoadError> {
        let declared = self.archive.by_index_data(part).map(|entry| entry.size());
        let size = declared.map_err(|error| self.zip_fault(part, &error))?;
        self.unpacked = self.unpacked.saturating_add(size);
        if self.unpacked > self.max_unpacked {
            let limit = self.max_unpacked >> 20;
            let cause = format!("unpacks to {size} bytes; this archive's limit is {limit} MiB");
            return Err(self.fault(LoadErrorKind::TooLarge, part, cause));
        }
        // What is kept of a part is about as large as its text.
        guard::afford(size, self.path)?;
        let open = || self.archive.by_index(part).map(|mut entry| read(&mut entry));
        guard::unless_it_panics(open)
            .ok_or_else(|| self.fault(LoadErrorKind::Invalid, part, "it is damaged"))?
            .map_err(|error| self.zip_fault(part, &error))
    }

    fn zip_fault(&self, part: PartId, error: &ZipError) -> LoadError {
        let kind = match error {
            ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
                LoadErrorKind::Unsupported
            }
            _ => LoadErrorKind::Invalid,
        };
        self.fault(kind, part, error)
    }
}

/// Part names are URLs from the archive's root, and their letter case does not count.
fn normalized(name: &[u8]) -> String {
    let name = percent_decode(name).decode_utf8_lossy().to_lowercase();
    let steps = name.split(['/', '\\']).filter(|step| !matches!(*step, "" | "."));
    steps.collect::<Vec<_>>().join("/")
}
