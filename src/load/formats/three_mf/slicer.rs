//! What slicers store as meshes but do not print: modifiers, negative parts and support volumes.

use std::collections::{HashMap, HashSet};

use super::document::Document;
use super::package::Package;
use crate::load::{LoadError, LoadErrorKind};

/// Bambu Studio and OrcaSlicer make each volume a component.
const BY_COMPONENT: &str = "Metadata/model_settings.config";
/// PrusaSlicer makes each volume a range of one mesh's triangles.
const BY_RANGE: &str = "Metadata/Slic3r_PE_model.config";

#[derive(Default)]
struct Volumes {
    components: Vec<Volume<u32>>,
    /// The first and the last triangle.
    ranges: Vec<Volume<(u32, u32)>>,
}

struct Volume<T> {
    place: T,
    is_printed: bool,
}

/// Takes the volumes that are not printed out of the root part's objects.
pub fn remove_unprinted(package: &mut Package, root: &mut Document) -> Result<(), LoadError> {
    for name in [BY_COMPONENT, BY_RANGE] {
        let objects = match read(package, name) {
            Ok(objects) => objects,
            Err(error) if error.kind() == LoadErrorKind::TooLarge => return Err(error),
            Err(error) => {
                root.remarks.push(format!("{}; modifiers may be drawn", error.message()));
                continue;
            }
        };
        for (id, volumes) in objects {
            let Some(object) = root.objects.get_mut(&id) else { continue };
            let ids: Vec<_> = object.components.iter().map(|component| component.id).collect();
            let mut is_printed = printed_components(&ids, &volumes.components).into_iter();
            object.components.retain(|_| is_printed.next().unwrap_or(true));
            remove_ranges(&mut object.triangles, &volumes.ranges);
        }
    }
    Ok(())
}

fn read(package: &mut Package, name: &str) -> Result<HashMap<u32, Volumes>, LoadError> {
    let mut objects = HashMap::<u32, Volumes>::new();
    let Some(part) = package.find(name) else { return Ok(objects) };
    let (mut open_object, mut is_in_range) = (None, false);
    package.read_xml(part, |element| {
        if element.depth == 1 {
            open_object = (element.name == b"object").then(|| element.index("id")).transpose()?;
        }
        is_in_range &= element.depth > 2;
        let Some(volumes) = open_object.map(|id| objects.entry(id).or_default()) else {
            return Ok(());
        };
        match (element.depth, element.name, volumes.ranges.last_mut()) {
            (2, b"part", _) => {
                let is_printed = element.raw("subtype").is_none_or(|it| it == b"normal_part");
                volumes.components.push(Volume { place: element.index("id")?, is_printed });
            }
            (2, b"volume", _) => {
                let place = (element.index("firstid")?, element.index("lastid")?);
                volumes.ranges.push(Volume { place, is_printed: true });
                is_in_range = true;
            }
            (3, b"metadata", Some(range)) if is_in_range => {
                match (element.raw("key"), element.raw("value")) {
                    (Some(b"volume_type"), Some(kind)) => range.is_printed = kind == b"ModelPart",
                    (Some(b"modifier"), Some(b"1")) => range.is_printed = false,
                    _ => {}
                }
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(objects)
}

/// Goes by order if both lists agree, since one mesh can be a part and a modifier too.
fn printed_components(ids: &[u32], volumes: &[Volume<u32>]) -> Vec<bool> {
    if ids.iter().eq(volumes.iter().map(|volume| &volume.place)) {
        return volumes.iter().map(|volume| volume.is_printed).collect();
    }
    let unprinted: HashSet<_> =
        volumes.iter().filter(|volume| !volume.is_printed).map(|volume| volume.place).collect();
    ids.iter().map(|id| !unprinted.contains(id)).collect()
}

/// One sweep, however the ranges overlap.
fn remove_ranges<T>(triangles: &mut Vec<T>, volumes: &[Volume<(u32, u32)>]) {
    let mut ranges: Vec<_> =
        volumes.iter().filter(|volume| !volume.is_printed).map(|volume| volume.place).collect();
    ranges.sort_unstable();
    let mut ranges = ranges.into_iter().peekable();
    let (mut index, mut removed_until) = (0, 0);
    triangles.retain(|_| {
        while let Some((_, last)) = ranges.next_if(|&(first, _)| u64::from(first) <= index) {
            removed_until = removed_until.max(u64::from(last) + 1);
        }
        index += 1;
        index > removed_until
    });
}
