//! The inputs of a run, and what their pictures are called.

use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::folder::{self, Find};
use crate::cli::console::Console;
use crate::cli::output::destination;

pub struct Named {
    pub input: PathBuf,
    /// The picture's path below the output folder, without its extension.
    pub name: OsString,
    /// Why it cannot be drawn.
    pub fault: Option<String>,
}

pub struct Naming<'a> {
    pub keeps_extension: bool,
    /// What the passes add to a name, such as `.ids`.
    pub pass_endings: &'a [&'a str],
}

impl Naming<'_> {
    pub fn stem<'p>(&self, input: &'p Path) -> &'p OsStr {
        let whole =
            input.file_name().filter(|_| self.keeps_extension && input.extension().is_some());
        whole.unwrap_or_else(|| destination::stem(input))
    }

    /// Files side by side. A stem that comes again gets a number that no other input has, and so
    /// does one that could clash with another picture's pass.
    pub fn flat(&self, inputs: &[PathBuf]) -> Vec<Named> {
        let mut taken: HashSet<_> = inputs.iter().map(|input| key(self.stem(input))).collect();
        let mut last_numbers = HashMap::new();
        let name = |input: &PathBuf| {
            let mut name = self.stem(input).to_owned();
            let stem = key(&name);
            let is_repeated = last_numbers.contains_key(&stem);
            let number = last_numbers.entry(stem.clone()).or_insert(1u64);
            if is_repeated || self.pass_endings.iter().any(|ending| stem.ends_with(ending)) {
                *number += 1;
                while !taken.insert(format!("{stem}-{number}")) {
                    *number += 1;
                }
                name.push(format!("-{number}"));
            }
            Named { input: input.clone(), name, fault: None }
        };
        inputs.iter().map(name).collect()
    }

    /// Folders, and perhaps files. Each name follows from that input's path alone.
    pub fn mirrored(&self, arguments: &[PathBuf], console: &Console) -> Vec<Named> {
        let mut all = Vec::new();
        for argument in arguments {
            let finds = match destination::is_folder(argument) {
                true => folder::search(argument, console),
                false => vec![Find { path: argument.clone(), fault: None }],
            };
            all.extend(finds.into_iter().map(|Find { path, fault }| {
                let below = path.strip_prefix(argument).ok().and_then(Path::parent);
                let name = below.unwrap_or(Path::new("")).join(self.stem(&path)).into();
                Named { input: path, name, fault }
            }));
        }
        let mut seen = HashSet::new();
        all.retain(|it| seen.insert((it.input.clone(), it.name.clone())));
        self.refuse_clashes(&mut all);
        all
    }

    /// Neither of two rivals gets the name: which came first cannot be known.
    fn refuse_clashes(&self, all: &mut [Named]) {
        let (mut owners, mut clashes) = (HashMap::new(), Vec::new());
        for (place, named) in all.iter().enumerate().filter(|(_, it)| it.fault.is_none()) {
            for ending in [""].iter().chain(self.pass_endings) {
                let owner = *owners.entry(key(&named.name) + ending).or_insert(place);
                if owner != place {
                    clashes.extend([(place, owner), (owner, place)]);
                }
            }
        }
        for (place, rival) in clashes {
            let (input, rival) = (&all[place].input, &all[rival].input);
            let advice = match input.parent() == rival.parent() {
                true if self.keeps_extension => "rename one",
                true => "rename one, or give --keep-extension",
                false => "rename one, or give a folder that holds both",
            };
            let fault = format!("its picture and that of {} would share a name", rival.display());
            all[place].fault.get_or_insert(format!("{fault}; {advice}"));
        }
    }
}

/// Many file systems ignore case.
fn key(name: &OsStr) -> String {
    name.to_string_lossy().to_lowercase()
}
