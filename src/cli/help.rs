//! How the flags are laid out in the help: `-h` has the common ones, and `--help` all, in groups.

use clap::{Arg, Command};

const COMMON: &str = "output size shading background azimuth elevation up ground studio set json diff plot lobes match";

/// A flag that is not listed keeps the heading of the struct that declares it.
const GROUPS: [(&str, &str); 6] = [
    ("Files", "format compression passes ids keep-extension root"),
    ("Runs", "part skip-existing watch memory"),
    ("Picture", "samples supersample wireframe point-size line-width camera zoom"),
    ("Models", "color crease-angle filter vertex-colors"),
    ("Light", "shadows"),
    ("Animation", "turntable"),
];

pub fn arranged(command: Command, is_brief: bool) -> Command {
    command.mut_subcommands(|command| {
        let has_many = command.get_arguments().any(|arg| arg.get_long() == Some("size"));
        match has_many {
            true if is_brief => {
                command.mut_args(|arg| placed(arg, true)).after_help("--help lists every flag.")
            }
            true => command.mut_args(|arg| placed(arg, false)),
            false => command,
        }
    })
}

fn placed(arg: Arg, is_brief: bool) -> Arg {
    let Some(name) = arg.get_long() else { return arg };
    let is_in = |names: &str| names.split(' ').any(|it| it == name);
    if is_in(COMMON) {
        return arg.help_heading(None::<&str>);
    }
    let arg = match GROUPS.iter().find(|(_, names)| is_in(names)) {
        Some(&(heading, _)) => arg.help_heading(heading),
        None => arg,
    };
    arg.hide(is_brief)
}
