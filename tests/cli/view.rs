//! `halfway view` where there is no display.

use assert_cmd::assert::Assert;

use crate::Folder;

fn failure(arguments: &str, status: i32) -> String {
    let folder = Folder::new();
    let mut command = folder.command(arguments);
    command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
    let outcome = Assert::new(command.output().unwrap()).code(status);
    String::from_utf8_lossy(&outcome.get_output().stderr).into_owned()
}

#[test]
fn it_says_why_it_cannot_open() {
    let message = failure("view square.toml", 1);
    assert!(message.starts_with("error: cannot open a window: there is no display"), "{message}");
}

#[test]
fn bad_input_is_named_before_a_display_is_needed() {
    assert_eq!(failure("view gone.toml", 1), "error: gone.toml: no such file\n");
    assert!(failure("view square.toml -o -", 2).contains("names a folder"));
}
