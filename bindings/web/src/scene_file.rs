//! The scene file of what the page shows, with the command that draws it.

use halfway::Look;
use toml::{Table, Value};

use crate::controls::Setting;

/// `base` is the scene as it was opened.
pub fn text(base: &Table, settings: &[Setting], looks: &[Look; 2]) -> String {
    let mut root = Value::Table(base.clone());
    let mut flags = String::new();
    for setting in settings {
        if is_for_a_models_own_material(setting, &root) {
            flags += &format!(" --set '{}'", setting.text().replace('\'', r"'\''"));
        } else if let Some(place) = place(&mut root, &setting.key) {
            place.clone_from(&setting.value);
        }
    }
    let [first, second] = looks.map(|look| {
        let shininess = look.shininess.map(|it| format!(":{it}")).unwrap_or_default();
        format!("{}{shininess}", look.shading.unwrap_or_default())
    });
    let command = format!("halfway compare scene.toml --shading {first},{second}{flags}");
    let command = command.replace(char::is_control, " ");
    format!("# {command}\n\n{}", toml::to_string(&root).unwrap_or_default())
}

/// Only `--set` reaches those.
fn is_for_a_models_own_material(setting: &Setting, root: &Value) -> bool {
    let [table, name, _] = &setting.key[..] else { return false };
    let mut objects = root.get("objects").and_then(Value::as_array).into_iter().flatten();
    table == "materials"
        && !objects.any(|it| it.get("material").and_then(Value::as_str) == Some(name))
}

/// Makes what is missing on the way.
fn place<'a>(root: &'a mut Value, key: &[String]) -> Option<&'a mut Value> {
    key.iter().try_fold(root, |node, step| match node {
        Value::Table(table) => {
            let is_list = key[0] == *step && step == "lights";
            Some(table.entry(step).or_insert(if is_list {
                Value::Array(Vec::new())
            } else {
                Table::new().into()
            }))
        }
        Value::Array(list) => {
            let index: usize = step.parse().ok()?;
            list.resize(list.len().max(index + 1), Table::new().into());
            list.get_mut(index)
        }
        _ => None,
    })
}
