//! Pipes, descriptors, signals and limits, as a shell script meets them.

use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use assert_cmd::assert::Assert;

use crate::{Folder, SQUARE};

/// `$0` is the binary.
fn shell(folder: &Folder, script: &str) -> Assert {
    let mut shell = Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_halfway")]).current_dir(&folder.0);
    Assert::new(shell.output().unwrap()).append_context("script", script.to_owned())
}

fn said(run: &Assert) -> String {
    String::from_utf8_lossy(&run.get_output().stderr).into()
}

#[test]
fn a_model_or_scene_from_a_pipe_gives_the_picture_of_its_file() {
    let folder = Folder::new();
    for input in ["tile.obj", "square.toml"] {
        let expected = folder.stdout(&format!("render {input} --size 9 -o -"));
        for (before, name) in [
            (format!("cat {input} |"), "-"),
            (format!("cat {input} |"), "/dev/stdin"),
            (format!("cat {input} | 3<&0"), "/dev/fd/3"),
            (format!("rm -f fifo; mkfifo fifo; cat {input} > fifo &"), "fifo"),
        ] {
            let script = format!("{before} \"$0\" render {name} --size 9 --strict --root . -o -");
            shell(&folder, &script).success().stdout(expected.clone());
        }
    }
    for command in ["info", "bench --frames 1", "compare -o sheet.png"] {
        shell(&folder, &format!("cat square.toml | \"$0\" {command} -")).success();
    }
}

#[test]
fn a_pipe_is_read_once_and_may_not_be_empty() {
    let folder = Folder::new();
    // The second run replaces files, and so loads each input twice.
    for _ in 0..2 {
        let run = shell(&folder, "cat tile.obj | \"$0\" render - square.toml --size 9 --memory 0");
        run.success().stdout("output/stdin.png\noutput/square.png\n");
    }
    shell(&folder, "true | \"$0\" render -").code(1).stderr("error: <stdin>: is empty\n");
    folder.run("render - --watch").code(2);
    folder.run("render - --skip-existing").code(2);
    std::os::unix::fs::symlink("/dev/stdin", folder.path("link.obj")).unwrap();
    shell(&folder, "cat tile.obj | \"$0\" info link.obj --root .").code(1);
}

#[test]
fn a_descriptor_is_added_to_and_not_replaced() {
    let folder = Folder::new();
    let expected = [b"earlier".to_vec(), folder.stdout("render square.toml -o -")].concat();
    for output in
        ["/dev/stdout >> log", "/dev/fd/1 >> log", "/dev/stderr 2>> log", "/dev/fd/5 5>> log"]
    {
        folder.write("log", "earlier");
        shell(&folder, &format!("\"$0\" render square.toml -o {output}")).success().stdout("");
        assert!(folder.read("log") == expected, "{output}");
    }
}

#[test]
fn a_signal_ends_the_process_and_leaves_no_draft() {
    let folder = Folder::new();
    let mut command = folder.command("render tile.obj --turntable 20000 -o out/a.apng");
    let mut child = command.spawn().unwrap();
    let files = || folder.path("out").read_dir().map_or(0, Iterator::count);
    while files() == 0 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    shell(&folder, &format!("kill -TERM {}", child.id())).success();
    assert_eq!((child.wait().unwrap().signal(), files()), (Some(15), 0));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_stops_a_batch_with_one_message() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("p")).unwrap();
    std::os::unix::fs::symlink("/dev/full", folder.path("p/square.png")).unwrap();
    let said = folder.stderr("render square.toml tile.obj -o p --threads 1", 1);
    assert!(said.lines().count() == 1 && said.contains("No space left"), "{said}");
    assert!(!folder.path("p/tile.png").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn shapes_that_do_not_fit_fail_only_their_scene() {
    let folder = Folder::new();
    let sphere = |i| format!("[[objects]]\nshape = 'sphere'\nsegments = {}\n", 4096 - i);
    folder.write("big.toml", &(0..10).map(sphere).collect::<String>());
    let run = shell(&folder, "ulimit -v 4000000; \"$0\" render big.toml square.toml --threads 2");
    assert!(said(&run).contains("big.toml:1: `objects` has shapes of"), "{}", said(&run));
    run.code(1).stdout("output/square.png\n");
}

#[test]
fn a_newline_in_a_name_forges_no_line() {
    let folder = Folder::new();
    folder.write("in/a\nb.toml", SQUARE);
    folder.write("in/c\nd.obj", "");
    let run = folder.run("render in -o p").code(1).stdout("p/a\u{fffd}b.png\n");
    assert!(said(&run).lines().all(|line| line.starts_with("error: ")), "{}", said(&run));
    let json = folder.run("render in -o p --json").get_output().stdout.clone();
    assert!(String::from_utf8(json).unwrap().contains(r#"["p/a\nb.png"]"#));
}
