//! The flags that choose how a picture is encoded.

use std::ffi::OsStr;
use std::path::Path;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use halfway::save::{Compression, PictureFormat};

use crate::cli::console::Failure;

#[derive(clap::Args)]
pub struct PictureFlags {
    /// The format of the pictures [default: that of the -o file's extension, else png]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(
        ["png".into(), PossibleValue::new("jpg").alias("jpeg"), "webp".into()]))]
    format: Option<String>,
    /// How hard to work at making a PNG small
    #[arg(long, value_name = "EFFORT", default_value = "fast")]
    #[arg(value_parser = PossibleValuesParser::new(["fast", "best"])
        .map(|effort| if effort == "best" { Compression::Best } else { Compression::Fast }))]
    pub compression: Compression,
}

impl PictureFlags {
    pub fn has_format(&self) -> bool {
        self.format.is_some()
    }

    /// `file` is the value of `-o`, if that names the one file to write.
    pub fn format(&self, file: Option<&Path>) -> Result<PictureFormat, Failure> {
        let asked = self.format.as_ref().and_then(|name| named(name.as_ref(), self.compression));
        let extension = file.and_then(Path::extension).unwrap_or_default();
        let implied = named(extension, self.compression);
        let is_animation = ["gif", "apng"].iter().any(|it| extension.eq_ignore_ascii_case(it));
        if let Some(asked) = asked.filter(|&it| is_animation || implied.unwrap_or(it) != it) {
            let (asked, extension) = (asked.extension(), extension.display());
            return Err(Failure::Usage(format!(
                "--format {asked} does not go with an -o that ends in .{extension}"
            )));
        }
        Ok(asked.or(implied).unwrap_or(PictureFormat::Png(self.compression)))
    }
}

pub fn has_picture_extension(path: &Path) -> bool {
    path.extension().is_some_and(|it| named(it, Compression::default()).is_some())
}

fn named(extension: &OsStr, compression: Compression) -> Option<PictureFormat> {
    match extension.to_ascii_lowercase().to_str()? {
        "png" => Some(PictureFormat::Png(compression)),
        "jpg" | "jpeg" => Some(PictureFormat::Jpeg),
        "webp" => Some(PictureFormat::WebP),
        _ => None,
    }
}
