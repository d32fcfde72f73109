//! A setting that runs from one value to another.

use halfway::load::Override;
use halfway::scene::Gamma;

const FORM: &str = "give KEY=FROM..TO with numbers, X,Y,Z or colours, such as camera.fov=20..60";

#[derive(Clone)]
pub struct Sweep {
    pub key: String,
    /// The first and the last value of each component.
    ends: Vec<(f64, f64)>,
    is_hex: bool,
}

impl Sweep {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let (key, range) = text.rsplit_once('=').ok_or(FORM)?;
        format!("{key}=0").parse::<Override>().map_err(|_| FORM)?;
        let (from, to) = range.split_once("..").ok_or(FORM)?;
        let (mut from, mut to, is_hex) = match (hex(from), hex(to)) {
            (Some(from), Some(to)) => (from, to, true),
            (None, None) => (numbers(from).ok_or(FORM)?, numbers(to).ok_or(FORM)?, false),
            _ => return Err("give both ends as '#rrggbb' or CSS names, or both as numbers"),
        };
        // One number is a grey, or the same scale along each axis.
        match (&from[..], &to[..]) {
            (&[only], all) => from = vec![only; all.len()],
            (all, &[only]) => to = vec![only; all.len()],
            _ if from.len() != to.len() => return Err("give as many numbers for each end"),
            _ => {}
        }
        Ok(Self { key: key.trim().to_owned(), ends: from.into_iter().zip(to).collect(), is_hex })
    }

    /// The setting for `frame` of `count`, counted from 0.
    pub fn at(&self, frame: u32, count: u32) -> Override {
        let value = self.value(frame, count, |it| {
            if it.abs() < 1e15 { format!("{it}") } else { format!("{it:e}") }
        });
        format!("{}={value}", self.key).parse().expect("the key has been parsed before")
    }

    /// The same for people, with as many decimals in every frame.
    pub fn label(&self, frame: u32, count: u32) -> String {
        let range = self.ends.iter().map(|(from, to)| (to - from).abs()).fold(0.0, f64::max);
        let decimals = (2.0 - range.log10().floor()).clamp(0.0, 6.0) as usize;
        format!("{} = {}", self.key, self.value(frame, count, |it| format!("{it:.decimals$}")))
    }

    fn value(&self, frame: u32, count: u32, write: impl Fn(f64) -> String) -> String {
        let (step, steps) = (f64::from(frame), f64::from(count - 1).max(1.0));
        // The last is exact, since it may be a limit that rounding would cross.
        let between = |&(from, to): &(f64, f64)| {
            if step == steps { to } else { from + (to - from) * step / steps }
        };
        let values = self.ends.iter().map(between);
        match self.is_hex {
            true => {
                values.fold("#".to_owned(), |text, it| format!("{text}{:02x}", it.round() as u8))
            }
            false => values.map(write).collect::<Vec<_>>().join(", "),
        }
    }
}

fn numbers(text: &str) -> Option<Vec<f64>> {
    let number = |text: &str| text.trim().parse().ok().filter(|it: &f64| it.is_finite());
    text.trim().trim_matches(['[', ']']).split(',').map(number).collect()
}

fn hex(text: &str) -> Option<Vec<f64>> {
    let color = Gamma::None.decode_color(text.trim().trim_matches(['"', '\'']))?;
    Some(color.to_array().map(|channel| f64::from(channel * 255.0).round()).into())
}
