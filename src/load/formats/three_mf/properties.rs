//! What triangles can be painted with: base materials, colours, textures and mixtures of them.

use std::collections::HashMap;

use glam::{Vec2, Vec3, Vec4};

use super::xml::{self, Element};
use crate::load::text::number;
use crate::load::text::quoted;
use crate::scene::{Filter, Gamma, Wrap};

const MAX_LAYERS: usize = 16;

#[derive(Default)]
pub struct Properties {
    pub groups: HashMap<u32, Group>,
    pub images: HashMap<u32, Image>,
    /// The id of the group that entries are added to, and how they are made.
    open: Option<(u32, Recipe)>,
}

#[derive(Default)]
pub struct Group {
    /// One for each entry: linear, with alpha.
    pub colors: Vec<Vec4>,
    /// One for each entry of a group of base materials, and else none.
    pub names: Vec<String>,
    /// One for each entry of a group with an image, and else none.
    pub uvs: Vec<Vec2>,
    pub image: Option<u32>,
    /// What shows where the image is clear, if not white.
    pub backdrop: Option<Vec3>,
}

pub struct Image {
    pub part: String,
    pub wrap: [Wrap; 2],
    pub filter: Filter,
}

enum Recipe {
    Plain,
    Composite { group: u32, entries: Vec<u32> },
    Layers(Vec<Layer>),
}

struct Layer {
    group: u32,
    multiplies: bool,
}

impl Properties {
    pub fn has(&self, group: u32, entries: [u32; 3]) -> bool {
        let count = self.groups.get(&group).map_or(0, |group| group.colors.len());
        entries.iter().all(|&entry| (entry as usize) < count)
    }

    /// Returns whether the resource is a group, whose entries follow.
    pub fn add_resource(&mut self, element: &Element) -> Result<bool, String> {
        let indices = |key| element.words(key).map(xml::index);
        let (recipe, image) = match element.name {
            b"basematerials" | b"colorgroup" => (Recipe::Plain, None),
            b"texture2dgroup" => (Recipe::Plain, Some(element.index("texid")?)),
            b"compositematerials" => {
                let entries = indices("matindices").collect::<Result<_, _>>()?;
                (Recipe::Composite { group: element.index("matid")?, entries }, None)
            }
            b"multiproperties" => {
                let multiplies = element.words("blendmethods").map(|it| it == b"multiply");
                let multiplies = [false].into_iter().chain(multiplies).chain([false; MAX_LAYERS]);
                let layers = indices("pids").zip(multiplies).take(MAX_LAYERS);
                let layers =
                    layers.map(|(id, multiplies)| id.map(|group| Layer { group, multiplies }));
                let layers = layers.collect::<Result<Vec<_>, _>>()?;
                let image = layers.iter().find_map(|layer| self.groups.get(&layer.group)?.image);
                (Recipe::Layers(layers), image)
            }
            b"texture2d" => {
                self.images.insert(element.index("id")?, image(element));
                return Ok(false);
            }
            _ => return Ok(false),
        };
        let id = element.index("id")?;
        if self.groups.insert(id, Group { image, ..Group::default() }).is_some() {
            return Err(format!("group {id} is defined twice"));
        }
        self.open = Some((id, recipe));
        Ok(true)
    }

    pub fn add_entry(&mut self, element: &Element, gamma: Gamma) -> Result<(), String> {
        let Some((id, recipe)) = &self.open else { return Ok(()) };
        let mut entry = Entry::WHITE;
        match (element.name, recipe) {
            (b"base", _) => {
                entry.color = color(element.raw("displaycolor").unwrap_or(b"#E7E7E7"), gamma)?;
                entry.name = Some(element.text("name").unwrap_or_default());
            }
            (b"color", _) => entry.color = color(element.required("color")?, gamma)?,
            (b"tex2coord", _) => {
                let uv = Vec2::new(element.number("u")? as f32, element.number("v")? as f32);
                entry.uv = if uv.is_finite() { uv } else { Vec2::ZERO };
            }
            (b"composite", Recipe::Composite { group, entries }) => {
                entry.color = self.mixed(element, *group, entries)?;
            }
            (b"multi", Recipe::Layers(layers)) => entry = self.layered(element, layers)?,
            _ => return Ok(()),
        }
        let group = self.groups.entry(*id).or_default();
        group.colors.push(entry.color);
        group.names.extend(entry.name);
        group.uvs.extend(group.image.map(|_| entry.uv));
        group.backdrop = group.backdrop.or(entry.backdrop);
        Ok(())
    }

    fn look_up(&self, id: u32, entry: u32) -> Result<(&Group, Vec4), String> {
        let group = self.groups.get(&id);
        let found = group.and_then(|group| Some((group, *group.colors.get(entry as usize)?)));
        found.ok_or_else(|| format!("group {id} has no entry {entry}"))
    }

    /// The mean of base materials' colours, by their shares.
    fn mixed(&self, element: &Element, group: u32, entries: &[u32]) -> Result<Vec4, String> {
        let (mut sum, mut total) = (Vec4::ZERO, 0.0);
        for (share, &entry) in element.words("values").zip(entries) {
            let share = number::parse(share)? as f32;
            let share = if share > 0.0 { share.min(1.0) } else { 0.0 };
            sum += share * self.look_up(group, entry)?.1;
            total += share;
        }
        Ok(if total > 0.0 { sum / total } else { Vec4::ONE })
    }

    /// Blends layers from the bottom up, into a colour that multiplies the first image.
    fn layered(&self, element: &Element, layers: &[Layer]) -> Result<Entry, String> {
        let mut entries = element.words("pindices").map(xml::index);
        let (mut blend, mut color, mut has_image) = (Entry::WHITE, Vec3::ONE, false);
        for (depth, layer) in layers.iter().enumerate() {
            let entry = entries.next().unwrap_or(Ok(0))?;
            let (group, own) = self.look_up(layer.group, entry)?;
            if let Some(&uv) = group.uvs.get(entry as usize) {
                if !std::mem::replace(&mut has_image, true) {
                    blend.uv = uv;
                    if !layer.multiplies {
                        blend.backdrop = Some(std::mem::replace(&mut color, Vec3::ONE));
                    }
                }
            } else if layer.multiplies || depth == 0 {
                color *= own.truncate();
            } else {
                color = color.lerp(own.truncate(), own.w);
            }
        }
        Ok(Entry { color: color.extend(1.0), ..blend })
    }
}

struct Entry {
    color: Vec4,
    name: Option<String>,
    uv: Vec2,
    backdrop: Option<Vec3>,
}

impl Entry {
    const WHITE: Self = Self { color: Vec4::ONE, name: None, uv: Vec2::ZERO, backdrop: None };
}

fn image(element: &Element) -> Image {
    let wrap = ["tilestyleu", "tilestylev"].map(|key| match element.raw(key) {
        Some(b"clamp" | b"none") => Wrap::Clamp,
        Some(b"mirror") => Wrap::Mirror,
        _ => Wrap::Repeat,
    });
    let is_nearest = element.raw("filter") == Some(b"nearest");
    let filter = if is_nearest { Filter::Nearest } else { Filter::default() };
    Image { part: element.text("path").unwrap_or_default(), wrap, filter }
}

/// `#RRGGBB` or `#RRGGBBAA`, in sRGB.
fn color(text: &[u8], gamma: Gamma) -> Result<Vec4, String> {
    let digits = text.strip_prefix(b"#").unwrap_or(text);
    let value = str::from_utf8(digits).ok().and_then(|it| u32::from_str_radix(it, 16).ok());
    let rgba = match (value, digits.len()) {
        (Some(rgb), 6) => rgb << 8 | 0xff,
        (Some(rgba), 8) => rgba,
        _ => return Err(format!("{} is not a colour", quoted(text))),
    };
    let [r, g, b, alpha] = rgba.to_be_bytes().map(|level| f32::from(level) / 255.0);
    Ok(Vec3::new(r, g, b).map(|level| gamma.decode(level)).extend(alpha))
}
