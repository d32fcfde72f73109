//! The faults that would look like many others if they were not told first.

use toml::de::DeValue;

use super::document::Place;
use crate::load::LoadError;

/// Checks the version and the brackets of the headers.
pub(super) fn check(root: &Place) -> Result<(), LoadError> {
    let version = root.key("version");
    let is_one = |value: &DeValue| match value {
        DeValue::Integer(number) => number.as_str().parse() == Ok(1),
        DeValue::Float(number) => number.as_str().parse() == Ok(1.0),
        _ => false,
    };
    if !version.value.is_none_or(is_one) {
        let help = "a file of a later version needs a newer halfway";
        return Err(version.error("must be 1, the only version there is", Some(help)));
    }
    let tables =
        ["image", "render", "camera", "environment", "rig", "materials"].map(|key| (key, false));
    for (key, is_list) in tables.into_iter().chain([("lights", true), ("objects", true)]) {
        let place = root.key(key);
        let (fits, kind, header): (fn(&_) -> _, _, _) = match key {
            _ if is_list => (DeValue::is_array, "a list of tables", format!("[[{key}]]")),
            "materials" => (DeValue::is_table, "named tables", format!("[{key}.NAME]")),
            _ => (DeValue::is_table, "one table", format!("[{key}]")),
        };
        if !place.value.is_none_or(fits) {
            let help = format!("write the header as {header}");
            return Err(place.error(format!("must be {kind}"), Some(&help)));
        }
    }
    Ok(())
}
