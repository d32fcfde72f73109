//! What the `[shaders.NAME]` tables mean.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::document::Place;
use super::tables::ShaderTable;
use crate::load::LoadError;
use crate::scene::{Formula, Shading};

pub(super) fn formulas(
    tables: &BTreeMap<String, ShaderTable>,
    place: &Place,
) -> Result<BTreeMap<String, Arc<Formula>>, LoadError> {
    let formula = |(name, table): (&String, &ShaderTable)| {
        let place = place.key(name);
        match Shading::named(name) {
            Some(Shading::Formula(_)) => {}
            Some(_) => {
                return Err(place.error("has the name of a built-in model", Some("choose another")));
            }
            None => {
                return Err(place.error(format!("needs a name of {}", Shading::NAME_RULE), None));
            }
        }
        let diffuse = table.diffuse.as_ref().map_or(Formula::DEFAULT_DIFFUSE, |text| &text.0);
        let specular = table.specular.as_ref().map_or(Formula::DEFAULT_SPECULAR, |text| &text.0);
        let formula = Formula::new(diffuse, specular).map_err(|error| {
            place.key(error.term).error_within(error.span, &error.message, error.help.as_deref())
        })?;
        Ok((name.clone(), Arc::new(formula)))
    };
    tables.iter().map(formula).collect()
}
