//! The manual leads nowhere dead, and keeps up with the program.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Folder;
use crate::shipped::{PROJECT, files_in};

fn pages() -> Vec<PathBuf> {
    let project = Path::new(PROJECT);
    let top = ["README.md", "CHANGELOG.md"].map(|name| project.join(name));
    files_in(&project.join("docs"), "md").into_iter().chain(top).collect()
}

/// A page without its blocks of code.
fn prose(page: &Path) -> String {
    fs::read_to_string(page).unwrap().split("```").step_by(2).collect()
}

/// As GitHub makes them of the headings.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |line: &str| {
        let words = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|&c| c.is_alphanumeric() || "-_".contains(c)).collect()
    };
    prose(page).lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

#[test]
fn every_link_and_anchor_leads_somewhere() {
    let (mut count, mut dead) = (0, Vec::new());
    for page in pages() {
        let text = prose(&page);
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            if !target.exists() || !anchor.is_empty() && !anchors(&target).contains(&anchor.into())
            {
                dead.push(format!("{}: {link}", page.display()));
            }
            count += 1;
        }
    }
    assert!(count > 100 && dead.is_empty(), "{dead:#?}");
}

#[test]
fn the_readme_lists_every_page() {
    let readme = prose(&Path::new(PROJECT).join("README.md"));
    for page in files_in(&Path::new(PROJECT).join("docs"), "md") {
        let link = format!("(docs/{})", page.file_name().unwrap().display());
        assert!(readme.contains(&link), "{link}");
    }
}

#[test]
fn every_flag_is_on_the_page_of_the_command_line() {
    let page = fs::read_to_string(Path::new(PROJECT).join("docs/command-line.md")).unwrap();
    for command in ["render", "compare", "info", "bench"] {
        let help = String::from_utf8(Folder::new().stdout(&format!("{command} --help"))).unwrap();
        let words = help.split(|c: char| !c.is_alphanumeric() && c != '-');
        for flag in words.filter(|word| word.starts_with("--")) {
            assert!(page.contains(flag), "{command} {flag}");
        }
    }
}

#[test]
fn the_short_help_fits_a_screen() {
    for command in ["render", "compare"] {
        let help = String::from_utf8(Folder::new().stdout(&format!("{command} -h"))).unwrap();
        assert!(help.lines().count() <= 32 && help.contains("--size"), "{help}");
    }
}
