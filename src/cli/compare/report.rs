//! The numbers of a comparison, as JSON or as a table.

use std::path::Path;

use serde::Serialize;

use halfway::compare::{Comparison, INCIDENCES, Line, Lobes, Measured, Rect, term_name};

#[derive(Serialize)]
pub struct Report<'a> {
    output: String,
    width: u32,
    height: u32,
    panels: Vec<Panel<'a>>,
    #[serde(rename = "match", skip_serializing_if = "Option::is_none")]
    matched: Option<Match>,
    #[serde(skip_serializing_if = "Option::is_none")]
    plot: Option<Plot>,
}

#[derive(Serialize)]
struct Panel<'a> {
    label: String,
    rect: [i64; 4],
    shading: &'static str,
    shininess: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    roughness: Option<f32>,
    term: &'static str,
    shading_ms: f64,
    reference: Option<usize>,
    rmse: Option<f64>,
    psnr: Option<f64>,
    ssim: Option<f64>,
    max_difference: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    heat_map: Option<[i64; 4]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    profile: Option<&'a [f32]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lobes: Option<Shares>,
    #[serde(skip)]
    name: &'a str,
}

#[derive(Serialize)]
struct Shares {
    incidence: [f32; INCIDENCES.len()],
    diffuse: [f32; INCIDENCES.len()],
    specular: [f32; INCIDENCES.len()],
    reciprocal: bool,
}

#[derive(Serialize)]
struct Match {
    factor: f32,
}

#[derive(Serialize)]
struct Plot {
    line: &'static str,
    index: u32,
    rect: [i64; 4],
}

impl<'a> Report<'a> {
    pub fn new(
        Comparison { sheet, panels, matched, plot, .. }: &'a Comparison,
        output: &Path,
    ) -> Self {
        Self {
            output: output.display().to_string(),
            width: sheet.width(),
            height: sheet.height(),
            panels: panels.iter().map(Panel::new).collect(),
            matched: matched.map(|it| Match { factor: it.factor }),
            plot: plot.map(|(line, rect)| match line {
                Line::Row(index) => Plot { line: "row", index, rect: numbers(rect) },
                Line::Column(index) => Plot { line: "column", index, rect: numbers(rect) },
            }),
        }
    }

    pub fn table(&self) -> String {
        let width = self.panels.iter().map(|it| it.label.chars().count()).fold(5, usize::max);
        let line = |number: &str, label: &str, cells: [&str; 5]| {
            let [versus, rmse, psnr, ssim, largest] = cells;
            format!("{number:>3}  {label:width$}{versus:>5}{rmse:>8}{psnr:>9}{ssim:>8}{largest:>9}")
        };
        let heading = ["vs", "RMSE", "PSNR dB", "SSIM", "largest"];
        let mut lines = vec![line("", "panel", heading)];
        for (index, panel) in self.panels.iter().enumerate() {
            let cells = [
                (panel.reference.map(|index| index as f64 + 1.0), 0),
                (panel.rmse, 2),
                (panel.psnr, 1),
                (panel.ssim, 4),
                (panel.max_difference.map(f64::from), 0),
            ];
            let cells = cells.map(|(value, decimals)| {
                value.map_or("-".to_owned(), |value| format!("{value:.decimals$}"))
            });
            let cells = cells.each_ref().map(String::as_str);
            lines.push(line(&(index + 1).to_string(), &panel.label, cells));
        }
        if let (Some(Match { factor }), [first, .., second]) = (&self.matched, &self.panels[..]) {
            let roughness =
                second.roughness.map(|it| format!(", a roughness of {it:.3}")).unwrap_or_default();
            lines.push(format!(
                "{} is closest to {} with {factor} times the shininess{roughness}.",
                second.name, first.name
            ));
        }
        lines.join("\n")
    }
}

impl<'a> Panel<'a> {
    fn new(measured: &'a Measured) -> Self {
        let Measured { panel, difference, .. } = measured;
        Self {
            label: panel.caption.one_line(),
            rect: numbers(measured.rect),
            shading: panel.look.shading.unwrap_or_default().name(),
            shininess: panel.shininess,
            roughness: panel.roughness,
            name: &panel.caption.name,
            lobes: measured.lobes.as_ref().map(|Lobes { shares, is_reciprocal, .. }| Shares {
                incidence: INCIDENCES,
                diffuse: shares.map(|it| it.x),
                specular: shares.map(|it| it.y),
                reciprocal: *is_reciprocal,
            }),
            term: term_name(panel.look.term),
            shading_ms: measured.shading_time.as_nanos() as f64 / 1e6,
            reference: panel.reference,
            rmse: difference.map(|it| it.rmse),
            psnr: difference.map(|it| it.psnr()),
            ssim: difference.map(|it| it.ssim),
            max_difference: difference.map(|it| it.largest),
            heat_map: measured.heat_map.map(numbers),
            profile: measured.profile.as_deref(),
        }
    }
}

fn numbers(Rect { x, y, width, height }: Rect) -> [i64; 4] {
    [x, y, width, height]
}
