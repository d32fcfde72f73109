//! Which panels a sheet has, and what they are called.

use crate::render::{Look, Term};
use crate::scene::{Scene, Shading};

use super::CompareError;

/// A longer list of models is wrapped, so that its panels stay large.
const MOST_MODELS_IN_A_ROW: usize = 4;
const MOST_PANELS: usize = 256;
const TERMS: [Option<Term>; 4] =
    [Some(Term::Ambient), Some(Term::Diffuse), Some(Term::Specular), None];

/// What a sheet is to show.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// At least one.
    pub models: Vec<Look>,
    /// What changes along a row.
    pub columns: Columns,
    /// Fits the shininess of the second model, and with it the roughness, to the first.
    pub matched: bool,
    /// Shows two panels as the halves of one picture.
    pub split: bool,
    /// Adds heat maps of the differences.
    pub diff: bool,
    /// Adds a chart of the brightness along a line through the highlight.
    pub plot: Option<Axis>,
    /// Adds a polar chart of each model's reflection.
    pub lobes: bool,
}

/// What changes along a row. Unless that is the model, each model has a row.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Columns {
    /// The model.
    Models,
    /// The shininess, through these values.
    Shininess(Vec<f32>),
    /// Ambient, diffuse, specular and their sum.
    Terms,
}

/// The way that a chart runs. `Auto` takes the one along which the panels part more abruptly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs)]
pub enum Axis {
    Auto,
    Row,
    Column,
}

pub struct Plan {
    /// Row by row.
    pub panels: Vec<Panel>,
    pub columns: usize,
}

/// One picture of a sheet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Panel {
    /// How it is drawn.
    pub look: Look,
    /// The exponent that is drawn, if all materials have the same.
    pub shininess: Option<f32>,
    /// The same for the roughness, if the model has one.
    pub roughness: Option<f32>,
    /// Its label.
    pub caption: Caption,
    /// The panel that this one is measured against: the first, or in a grid the first of its column.
    pub reference: Option<usize>,
    /// In a grid of several rows, the row and the column. In a list, 0 and the place in it.
    pub place: (usize, usize),
}

/// A label in two parts, which go on two lines if one is too short.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Caption {
    /// The model.
    pub name: String,
    /// Its term and numbers; may be empty.
    pub detail: String,
}

/// The number that a caption gives.
enum Gloss {
    /// Unless the materials differ in it.
    Shininess(Option<f32>),
    Roughness(f32),
    None,
}

impl Request {
    /// These models side by side, and nothing else.
    pub fn of(models: impl IntoIterator<Item = Shading>) -> Self {
        let models =
            models.into_iter().map(|it| Look { shading: Some(it), ..Look::default() }).collect();
        Self {
            models,
            columns: Columns::Models,
            matched: false,
            split: false,
            diff: false,
            plot: None,
            lobes: false,
        }
    }

    /// Refuses parts that do not go together. Drawing does this first.
    pub fn check(&self) -> Result<(), CompareError> {
        Err(CompareError::Request(match self.panel_count() {
            0 => "a sheet needs at least one panel".to_owned(),
            count if count > MOST_PANELS => {
                format!("that makes {count} panels, and the limit is {MOST_PANELS}")
            }
            count if self.split && count != 2 => format!("--split needs two panels, not {count}"),
            1 if self.diff => "--diff needs at least two panels".to_owned(),
            _ if self.matched && self.models.len() != 2 => "--match needs two models".to_owned(),
            _ => return Ok(()),
        }))
    }

    /// The panels of its sheet, row by row, before any matching.
    pub fn panels(&self, scene: &Scene) -> Result<Vec<Panel>, CompareError> {
        self.check().map(|()| Plan::new(self, scene, None).panels)
    }

    fn panel_count(&self) -> usize {
        self.models.len() * self.panels_per_model()
    }

    /// Whether `pbr` gets the studio beside a model that gets the default rig.
    pub fn is_lit_differently(&self, scene: &Scene) -> bool {
        let needs_rig = |look: &Look| !matches!(look.shading, Some(Shading::Pbr | Shading::Unlit));
        let has_no_light = scene.lights.is_none() && scene.environment.is_none();
        has_no_light && self.has_pbr() && self.models.iter().any(needs_rig)
    }

    /// The model whose highlight a chart goes through. Phong has none under a plain environment.
    pub(super) fn highlight_model(&self, scene: &Scene) -> Shading {
        let is_first = self.models[0].shading == Some(Shading::Pbr);
        let is_pbr = is_first || (self.has_pbr() && scene.environment.is_some());
        if is_pbr { Shading::Pbr } else { Shading::Phong }
    }

    fn has_pbr(&self) -> bool {
        self.models.iter().any(|look| look.shading == Some(Shading::Pbr))
    }

    fn panels_per_model(&self) -> usize {
        match &self.columns {
            Columns::Models => 1,
            Columns::Shininess(values) => values.len(),
            Columns::Terms => TERMS.len(),
        }
    }
}

impl Plan {
    /// `factor` takes the place of the second model's own on the shininess.
    pub fn new(request: &Request, scene: &Scene, factor: Option<f32>) -> Self {
        let (count, per_model) = (request.panel_count(), request.panels_per_model());
        let is_list = matches!(request.columns, Columns::Models);
        let is_grid = !is_list && request.models.len() > 1;
        let period = if is_grid { per_model } else { count };
        let shared_shininess = shared_shininess(scene);
        let is_lit_differently = request.is_lit_differently(scene);

        let panel = |index: usize| {
            let (model, column) = (index / per_model, index % per_model);
            let mut look = request.models[model];
            look.shininess_factor = factor.filter(|_| model == 1).unwrap_or(look.shininess_factor);
            match &request.columns {
                Columns::Models => {}
                Columns::Shininess(values) => look.shininess = Some(values[column]),
                Columns::Terms => look.term = TERMS[column],
            }
            let shininess =
                look.shininess.or(shared_shininess).map(|value| value * look.shininess_factor);
            let formula = look.shading.and_then(|model| scene.formula(model));
            let is_rough =
                formula.map_or(look.shading == Some(Shading::Pbr), |it| it.uses_roughness());
            let roughness =
                shared(scene.materials().map(|it| look.roughness_of(it))).filter(|_| is_rough);
            let gloss = match (formula, roughness) {
                (Some(formula), _) if formula.uses_shininess() => Gloss::Shininess(shininess),
                (Some(_), Some(roughness)) => Gloss::Roughness(roughness),
                (None, Some(roughness)) if look.shininess_factor != 1.0 => {
                    Gloss::Roughness(roughness)
                }
                (Some(_), None) if !is_rough => Gloss::None,
                _ => Gloss::Shininess(shininess),
            };
            let reference = if is_grid { column } else { 0 };
            Panel {
                look,
                shininess,
                roughness,
                caption: Caption::new(&look, gloss, &request.columns, is_lit_differently),
                reference: (reference != index).then_some(reference),
                place: (index / period, index % period),
            }
        };
        let columns =
            if is_list { count.div_ceil(count.div_ceil(MOST_MODELS_IN_A_ROW)) } else { per_model };
        Self { panels: (0..count).map(panel).collect(), columns }
    }
}

/// The shininess of the materials that have a highlight, if they agree on it.
fn shared_shininess(scene: &Scene) -> Option<f32> {
    shared(scene.materials().filter(|it| it.specular.max_element() > 0.0).map(|it| it.shininess))
}

fn shared(mut values: impl Iterator<Item = f32>) -> Option<f32> {
    values.next().filter(|&first| values.all(|value| value == first))
}

impl Caption {
    fn new(look: &Look, gloss: Gloss, columns: &Columns, names_light: bool) -> Self {
        let model = look.shading.unwrap_or_default();
        let shines = !matches!(model, Shading::Lambert | Shading::Unlit)
            && look.term.is_none_or(|term| term == Term::Specular);
        let (is_pbr, factor) = (model == Shading::Pbr, look.shininess_factor);
        let term = matches!(columns, Columns::Terms).then(|| term_name(look.term).to_owned());
        let was_chosen = look.shininess.is_some() || factor != 1.0;
        let exponent = match gloss {
            Gloss::None => None,
            Gloss::Roughness(value) if term.is_none() || was_chosen => {
                Some(format!("roughness {value:.3}"))
            }
            Gloss::Roughness(_) => None,
            _ if !shines || ((term.is_some() || is_pbr) && !was_chosen) => None,
            Gloss::Shininess(Some(value)) if factor == 1.0 => {
                Some(format!("shininess {}", short(value)))
            }
            Gloss::Shininess(Some(value)) => {
                Some(format!("shininess {} × {factor}", short(value / factor)))
            }
            Gloss::Shininess(None) => (factor != 1.0).then(|| format!("shininess × {factor}")),
        };
        let light = (is_pbr && names_light).then(|| "studio light".to_owned());
        let details: Vec<_> = term.into_iter().chain(exponent).chain(light).collect();
        let name = if is_pbr { "PBR".to_owned() } else { capitalized(model.name()) };
        Self { name, detail: details.join(", ") }
    }

    /// The caption of the heat map between this panel and its reference.
    pub(super) fn against(&self, reference: &Self) -> Self {
        if self.detail == reference.detail {
            let name = format!("{} vs {}", self.name, reference.name);
            Self { name, detail: self.detail.clone() }
        } else {
            Self { name: self.brief(), detail: format!("vs {}", reference.brief()) }
        }
    }

    fn brief(&self) -> String {
        format!("{} {}", self.name, self.detail.replace("shininess ", "")).trim_end().to_owned()
    }

    /// Both parts.
    pub fn one_line(&self) -> String {
        let separator = match self.detail.as_str() {
            "" => "",
            detail if detail.starts_with("vs ") => " ",
            _ => ", ",
        };
        format!("{}{separator}{}", self.name, self.detail)
    }
}

/// What a caption calls a term; `None` is the sum.
pub fn term_name(term: Option<Term>) -> &'static str {
    match term {
        Some(Term::Ambient) => "ambient",
        Some(Term::Diffuse) => "diffuse",
        Some(_) => "specular",
        None => "sum",
    }
}

/// Rounds to five significant digits, which hides the error of an `f32` operation.
fn short(value: f32) -> f32 {
    format!("{value:.4e}").parse().unwrap_or(value)
}

/// `blinn-phong` as `Blinn-Phong`.
fn capitalized(name: &str) -> String {
    name.split_inclusive('-').map(|word| word[..1].to_uppercase() + &word[1..]).collect()
}
