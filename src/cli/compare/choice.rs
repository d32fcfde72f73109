//! The flags that choose what a sheet shows, and the rules for combining them.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, ArgMatches, Args, Command, FromArgMatches};
use halfway::Look;
use halfway::scene::Shading;

use crate::cli::console::Failure;
use crate::cli::input::flags::SceneFlags;
use crate::cli::input::values;
use halfway::compare::{Axis, Columns, Request};

const PAIR: [Shading; 2] = [Shading::Phong, Shading::BlinnPhong];
const STUDIO_PAIR: [Shading; 2] = [Shading::BlinnPhong, Shading::Pbr];

#[derive(Args)]
#[command(next_help_heading = "Sheet")]
pub struct Choice {
    /// A grid with a row for each model and a column for each of these exponents
    #[arg(long, value_name = "N,...", value_delimiter = ',', value_parser = values::shininess)]
    #[arg(allow_negative_numbers = true)]
    shininess: Vec<f32>,
    /// A grid with a row for each model: ambient, diffuse, specular and their sum
    #[arg(long)]
    terms: bool,
    /// Add heat maps of the difference from the first panel; in a grid, from the first row
    #[arg(long)]
    diff: bool,
    /// One picture, with the first model on the left and the second on the right
    #[arg(long, conflicts_with = "terms")]
    split: bool,
    /// Add a chart of the brightness along the row or column through the highlight
    #[arg(long, value_name = "LINE", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "auto")]
    #[arg(value_parser = PossibleValuesParser::new(["auto", "row", "column"]).map(|it| axis(&it)))]
    plot: Option<Axis>,
    /// Add a polar chart of each model's reflection, and the share of the light that it reflects
    #[arg(long, conflicts_with = "terms")]
    lobes: bool,
    /// Fit the shininess or roughness of the second model to the first
    #[arg(long = "match")]
    matched: bool,
    #[command(flatten)]
    overrides: Overrides,
}

impl Choice {
    pub fn scene_flags(&self) -> &SceneFlags {
        &self.overrides.flags
    }

    pub fn request(&self) -> Result<Request, Failure> {
        let mut models = self.overrides.models.clone();
        if models.is_empty() {
            let is_studio = self.scene_flags().light.studio && !self.matched;
            let pair = if is_studio { STUDIO_PAIR } else { PAIR };
            models.extend(pair.map(|shading| with_shading(Look::default(), shading)));
        }
        let columns = self.columns(&mut models)?;
        if self.matched {
            models = pair_to_match(&models)?;
        }
        let mut request = Request::of([]);
        (request.models, request.columns, request.plot) = (models, columns, self.plot);
        (request.matched, request.split, request.diff, request.lobes) =
            (self.matched, self.split, self.diff, self.lobes);
        request.check().map_or_else(|fault| usage(&fault.to_string()), |()| Ok(request))
    }

    /// A single shininess makes no grid: it goes to the models.
    fn columns(&self, models: &mut [Look]) -> Result<Columns, Failure> {
        if !self.shininess.is_empty() && models.iter().any(|model| model.shininess.is_some()) {
            return usage("give the shininess in --shading or in --shininess, not in both");
        }
        match self.shininess[..] {
            [] => {}
            [value] => models.iter_mut().for_each(|model| model.shininess = Some(value)),
            _ if self.terms => return usage("--terms goes with only one value of --shininess"),
            _ if self.matched => return usage("--match goes with only one value of --shininess"),
            _ => return Ok(Columns::Shininess(self.shininess.clone())),
        }
        Ok(if self.terms { Columns::Terms } else { Columns::Models })
    }
}

/// Two models with the first one's shininess. The second is Blinn-Phong unless it is named.
fn pair_to_match(models: &[Look]) -> Result<Vec<Look>, Failure> {
    let (first, second) = match *models {
        [first] if first.shading != Some(Shading::BlinnPhong) => (first, Shading::BlinnPhong),
        [first, second] if second.shininess.is_none() || second.shininess == first.shininess => {
            (first, second.shading.unwrap_or_default())
        }
        _ => return usage("--match fits a second model to a first, as in --shading phong:8,ward"),
    };
    Ok(vec![first, with_shading(first, second)])
}

fn axis(name: &str) -> Axis {
    match name {
        "row" => Axis::Row,
        "column" => Axis::Column,
        _ => Axis::Auto,
    }
}

fn with_shading(mut look: Look, shading: Shading) -> Look {
    look.shading = Some(shading);
    look
}

fn usage<T>(message: &str) -> Result<T, Failure> {
    Err(Failure::Usage(message.to_owned()))
}

/// The flags of every command, except that `--shading` takes a list.
struct Overrides {
    models: Vec<Look>,
    flags: SceneFlags,
}

impl Args for Overrides {
    fn augment_args(command: Command) -> Command {
        let help = "The panels: blinn-phong, phong, gouraud, flat, lambert, unlit, pbr, one of \
                    `halfway shader`, or the scene's own formula; phong:8 also \
                    sets every shininess [default: phong,blinn-phong]";
        SceneFlags::augment_args(command)
            .mut_arg("size", |size| size.help("Size of one panel in pixels"))
            .mut_arg("shading", |shading| {
                let list = shading.action(ArgAction::Append).value_delimiter(',');
                list.value_name("MODEL,...").help(help).help_heading("Sheet")
            })
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Overrides {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let models = matches.get_many("shading").into_iter().flatten().copied().collect();
        Ok(Self { models, flags: SceneFlags::from_arg_matches(matches)? })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|overrides| *self = overrides)
    }
}
