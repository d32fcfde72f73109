//! Imports point one way: the files and sub-folders of a folder never form a circle.
//!
//! A name that a `mod.rs` passes on counts for the file that defines it. What a `mod.rs` defines
//! itself, such as `Scene`, belongs to the whole folder. Unit tests may import anything.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The names that lead from the crate's root to a module or an item.
type ItemPath = Vec<String>;
/// What each module names, by the name that it has there.
type Modules = BTreeMap<ItemPath, Vec<Import>>;
type Graph = BTreeMap<ItemPath, BTreeSet<ItemPath>>;

struct Import {
    name: String,
    path: ItemPath,
}

/// Words and single marks, without comments and unit tests.
fn tokens(source: &str) -> Vec<&str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut tokens = Vec::new();
    for line in source.lines().take_while(|line| !line.ends_with("mod tests {")) {
        let mut rest = line.split("//").next().unwrap_or_default().trim_start();
        while let Some(first) = rest.chars().next() {
            let word_length = rest.find(|c| !is_word(c)).unwrap_or(rest.len());
            let (token, after) = rest.split_at(word_length.max(first.len_utf8()));
            tokens.push(token);
            rest = after.trim_start();
        }
    }
    tokens
}

/// Reads a tree such as `super::{a::B, c as d}`, and returns the tokens that follow it.
fn read_tree<'a>(
    mut tokens: &'a [&'a str],
    mut path: ItemPath,
    imports: &mut Vec<Import>,
) -> &'a [&'a str] {
    if tokens[0] == "{" {
        while tokens[0] != "}" {
            tokens = &tokens[1..];
            if tokens[0] != "}" {
                tokens = read_tree(tokens, path.clone(), imports);
            }
        }
        return &tokens[1..];
    }
    match tokens[0] {
        "crate" => path.clear(),
        "super" => _ = path.pop(),
        "self" => {}
        name => path.push(name.to_owned()),
    }
    let (name, rest) = match &tokens[1..] {
        [":", ":", rest @ ..] => return read_tree(rest, path, imports),
        ["as", alias, rest @ ..] => (alias.to_string(), rest),
        rest => (path.last().cloned().unwrap_or_default(), rest),
    };
    imports.push(Import { name, path });
    rest
}

fn imports_of(module: &ItemPath, source: &str) -> Vec<Import> {
    let (tokens, mut imports) = (tokens(source), Vec::new());
    let mut rest = tokens.as_slice();
    loop {
        rest = match rest {
            [] => return imports,
            ["use", tree @ ..] if matches!(tree, [_, ":", ":", ..]) => {
                read_tree(tree, module.clone(), &mut imports)
            }
            ["crate" | "super", ":", ":", ..] => read_tree(rest, module.clone(), &mut imports),
            [_, after @ ..] => after,
        };
    }
}

fn read_folder(folder: &Path, parent: &ItemPath, modules: &mut Modules) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let module = match path.file_stem().unwrap().to_str().unwrap() {
            "tests" => continue,
            "lib" | "main" | "mod" => parent.clone(),
            name => [parent.as_slice(), &[name.to_owned()]].concat(),
        };
        if path.is_dir() {
            read_folder(&path, &module, modules);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let imports = imports_of(&module, &fs::read_to_string(&path).unwrap());
            modules.entry(module).or_default().extend(imports);
        }
    }
}

/// The module that `path` leads to, through whatever a folder passes on from its files.
fn defining_module(path: &[String], modules: &Modules) -> ItemPath {
    let depth = (0..=path.len()).rfind(|&depth| modules.contains_key(&path[..depth])).unwrap();
    let (module, item) = path.split_at(depth);
    let passed_on = modules[module].iter().find(|import| {
        item.first() == Some(&import.name)
            && import.path.starts_with(module)
            && import.path.get(..=depth).is_some_and(|child| modules.contains_key(child))
    });
    match passed_on {
        Some(import) => defining_module(&[&import.path, &item[1..]].concat(), modules),
        None => module.to_vec(),
    }
}

/// Each import, as an edge between two entries of the deepest folder that holds both its ends.
fn sibling_graph(modules: &Modules) -> Graph {
    let mut graph = Graph::new();
    for (user, imports) in modules {
        for import in imports {
            let used = defining_module(&import.path, modules);
            if let Some(fork) = user.iter().zip(&used).position(|(a, b)| a != b) {
                graph.entry(user[..=fork].to_vec()).or_default().insert(used[..=fork].to_vec());
            }
        }
    }
    graph
}

fn reachable<'a>(start: &'a ItemPath, graph: &'a Graph) -> BTreeSet<&'a ItemPath> {
    let (mut reached, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(module) = pending.pop() {
        pending.extend(graph.get(module).into_iter().flatten().filter(|&m| reached.insert(m)));
    }
    reached
}

/// The imports that are part of a circle.
fn circular_imports(modules: &Modules) -> Vec<String> {
    let graph = sibling_graph(modules);
    let edges = graph.iter().flat_map(|(user, used)| used.iter().map(move |used| (user, used)));
    edges
        .filter(|(user, used)| reachable(used, &graph).contains(user))
        .map(|(user, used)| format!("{} -> {}", user.join("/"), used.join("/")))
        .collect()
}

#[test]
fn no_folder_has_a_circle_of_imports() {
    let mut modules = Modules::new();
    read_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &Vec::new(), &mut modules);
    let circular = circular_imports(&modules);
    assert!(circular.is_empty(), "these imports form circles:\n{}", circular.join("\n"));
}

#[test]
fn a_circle_is_found_through_a_re_export_and_a_sub_folder() {
    let files = [
        ("", "pub use a::{Inner as A};"),
        ("a", "use super::{b::{self, B}, c};"),
        ("b", "pub use deep::B;"),
        ("b/deep", "fn make() -> crate::A {}"),
        ("c", "// crate::A\nmod tests {\nuse crate::A;"),
    ];
    let modules = files.map(|(path, source)| {
        let module = path.split_terminator('/').map(str::to_owned).collect();
        let imports = imports_of(&module, source);
        (module, imports)
    });
    assert_eq!(circular_imports(&modules.into()), ["a -> b", "b -> a"]);
}
