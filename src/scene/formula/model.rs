//! A lighting model as two formulas.

use std::sync::OnceLock;

use super::error::FormulaError;
use super::graph::{Graph, Input, Node, Operation};
use super::{classics, parser};

/// A lighting model that is written in GLSL: any number of `float x = ...;` or `vec3 x = ...;`, and
/// then one expression that gives a float or a vec3.
///
/// Its inputs are the unit vectors `n`, `l`, `v`, `h` and `r` in view space, `shininess`,
/// `roughness` and `pi`. A result that is not finite is 0.
///
/// ```
/// use halfway::scene::{Formula, Scene, Shading};
///
/// let wrapped = Formula::new("dot(n, l) * 0.5 + 0.5", "pow(max(dot(n, h), 0), shininess)")?;
/// let mut scene = Scene::default();
/// scene.formulas.insert("wrapped".to_owned(), wrapped.into());
/// scene.shading = Shading::Formula("wrapped");
/// assert!(scene.validate().is_ok());
/// # Ok::<(), halfway::scene::FormulaError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Formula {
    texts: [String; 2],
    pub(crate) graph: Graph,
    /// Red, green and blue of the diffuse light, and then of the specular light.
    pub(crate) results: [Node; 6],
}

impl Formula {
    /// Lambert's diffuse term.
    pub const DEFAULT_DIFFUSE: &str = "max(dot(n, l), 0)";
    /// No highlight.
    pub const DEFAULT_SPECULAR: &str = "0";
    /// The longest text of a term.
    pub const MAX_BYTES: usize = parser::MOST_BYTES;
    /// How deep brackets, calls and signs may be nested.
    pub const MAX_DEPTH: usize = parser::DEEPEST;
    /// The most operations on single numbers that both terms may come to.
    pub const MAX_OPERATIONS: usize = parser::MOST_OPERATIONS;

    /// `diffuse` takes the place of `max(N·L, 0)`; it also runs on the unlit side, and is clamped
    /// at 0. `specular` takes the place of the highlight, and is 0 wherever `N·L <= 0`.
    pub fn new(diffuse: &str, specular: &str) -> Result<Self, FormulaError> {
        let mut graph = Graph::default();
        let mut parse = |term, text| match parser::parse(text, &mut graph) {
            Ok(value) => Ok(value.components()),
            Err(error) => Err(FormulaError { term, ..error }),
        };
        let mut results: [Node; 6] =
            bytemuck::cast([parse("diffuse", diffuse)?, parse("specular", specular)?]);
        let graph = graph.specialised(&mut results, |_| None);
        Ok(Self { texts: [diffuse.to_owned(), specular.to_owned()], graph, results })
    }

    /// The text of the diffuse term.
    pub fn diffuse(&self) -> &str {
        &self.texts[0]
    }

    /// The text of the specular term.
    pub fn specular(&self) -> &str {
        &self.texts[1]
    }

    /// Whether `shininess` has a part in the result.
    pub fn uses_shininess(&self) -> bool {
        self.graph.operations().contains(&Operation::Input(Input::Shininess))
    }

    /// Whether `roughness` has a part in the result.
    pub fn uses_roughness(&self) -> bool {
        self.graph.operations().contains(&Operation::Input(Input::Roughness))
    }

    /// The formulas that every scene has: each name, with the commented `[shaders.NAME]` table
    /// that defines it.
    pub const CLASSICS: &[(&str, &str)] = &classics::TABLES;

    pub(crate) fn classic(name: &str) -> Option<&'static Self> {
        static PARSED: [OnceLock<Option<Formula>>; classics::TABLES.len()] =
            [const { OnceLock::new() }; _];
        let index =
            Self::CLASSICS.iter().position(|(known, _)| known.eq_ignore_ascii_case(name))?;
        let parse = || {
            let (name, table) = Self::CLASSICS[index];
            let file: toml::Table = table.parse().ok()?;
            let term = |key, default| {
                file["shaders"][name].get(key).map_or(Some(default), toml::Value::as_str)
            };
            Self::new(
                term("diffuse", Self::DEFAULT_DIFFUSE)?,
                term("specular", Self::DEFAULT_SPECULAR)?,
            )
            .ok()
        };
        PARSED[index].get_or_init(parse).as_ref()
    }
}
