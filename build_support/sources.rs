//! Finds the declared commands and the hand-written entry points in the source, which rustfmt keeps regular.

use std::fs;
use std::path::{Path, PathBuf};

/// One `gl:` line and the method below it. The top of `src/context/mod.rs` describes the words.
#[derive(Default)]
pub struct Declaration {
    pub names: Vec<String>,
    pub method: String,
    /// The types of the parameters after the leading `args`.
    pub params: Vec<String>,
    /// What the method's `Result` holds; empty for nothing.
    pub result: String,
    pub args: Vec<String>,
    pub now: bool,
    pub records: bool,
    pub inside: bool,
    pub normalized: bool,
    pub floatless: bool,
    pub compile: Option<String>,
    pub fast: Option<String>,
    pub fast_compile: Option<String>,
}

/// An `extern "C"` function of the ABI layer that has a public name.
pub struct WrittenEntry {
    pub name: String,
    pub path: String,
    /// At least the number of 32-bit words that its arguments take on i386.
    pub words: usize,
    /// Whether it has `no_mangle`.
    pub exports_itself: bool,
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).expect("the source is readable");
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.expect("the source is readable").path()).collect();
    paths.sort();
    let all = paths.into_iter().flat_map(|path| if path.is_dir() { rust_files(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

/// The name, the parameter types and the return type of the first function in `text`.
fn signature(text: &str) -> (String, Vec<String>, String) {
    let start = text.lines().find(|line| line.trim_start().starts_with("pub")).expect("a public function follows");
    let text = &text[start.as_ptr().addr() - text.as_ptr().addr()..];
    let header = text.split_once("fn ").and_then(|(_, rest)| rest.split_once('{')).expect("it has a body").0;
    let (name, rest) = header.split_once('(').expect("it has parameters");
    let (params, result) = rest.rsplit_once("->").unwrap_or((rest, ""));
    let params = params.trim_end().trim_end_matches(')').split(',');
    let last_segment = |path: &str| path.rsplit("::").next().unwrap_or(path).trim().to_string();
    let types = params.filter_map(|param| param.split_once(": ")).map(|(_, path)| last_segment(path));
    let held = result.split_once('<').map_or("", |(_, held)| held.trim().trim_end_matches('>'));
    (name.into(), types.collect(), last_segment(held).replace("()", ""))
}

/// Expands `a{b,c}d` to `abd` and `acd`.
fn expand(pattern: &str) -> Vec<String> {
    let Some((head, rest)) = pattern.split_once('{') else { return vec![pattern.into()] };
    let (choices, tail) = rest.split_once('}').expect("braces come in pairs");
    choices.split(',').flat_map(|choice| expand(&format!("{head}{choice}{tail}"))).collect()
}

fn declaration(line: &str, below: &str) -> Declaration {
    let (method, params, result) = signature(below);
    let mut found = Declaration { method, params, result, ..Declaration::default() };
    for word in line.split([' ', '`']).filter(|word| !word.is_empty()) {
        match word.split_once('=').unwrap_or((word, "")) {
            ("now", "") => found.now = true,
            ("records", "") => (found.now, found.records) = (true, true),
            ("floatless", "") => found.floatless = true,
            ("inside", "") => found.inside = true,
            ("normalized", "") => found.normalized = true,
            ("arg", expression) => found.args.push(expression.into()),
            ("compile", method) => found.compile = Some(method.into()),
            ("fast_compile", method) => found.fast_compile = Some(method.into()),
            ("fast", method) => found.fast = Some(method.into()),
            _ if word.starts_with("evergl") => found.names.push(word.into()),
            _ => found.names.extend(expand(&format!("gl{word}"))),
        }
    }
    found.params.drain(..found.args.len());
    found.now |=
        !found.result.is_empty() || found.params.iter().any(|param| param == "ClientPtrMut" || param == "PromisedMut");
    found
}

pub fn declarations(folder: &Path) -> Vec<Declaration> {
    let mut found = Vec::new();
    for path in rust_files(folder) {
        let text = fs::read_to_string(path).expect("the source is UTF-8");
        for (at, marker) in text.match_indices("\n    /// gl:") {
            let (line, below) = text[at + marker.len()..].split_once('\n').expect("a method follows");
            found.push(declaration(line, below));
        }
    }
    found
}

pub fn written_entries(folder: &Path) -> Vec<WrittenEntry> {
    let mut found = Vec::new();
    for path in rust_files(folder) {
        let module = path.with_extension("").to_string_lossy().replacen("src", "crate", 1).replace('/', "::");
        let text = fs::read_to_string(&path).expect("the source is UTF-8");
        let starts = ["\npub extern \"C\" fn ", "\npub unsafe extern \"C\" fn "].map(|start| text.match_indices(start));
        for (at, _) in starts.into_iter().flatten() {
            let (name, params, _) = signature(&text[at..]);
            if ["gl", "egl", "OSMesa", "evergl", "__gl", "__egl"].iter().any(|prefix| name.starts_with(prefix)) {
                let mut attributes = text[..at].lines().rev().take_while(|line| line.starts_with('#'));
                found.push(WrittenEntry {
                    path: format!("{}::{name}", module.trim_end_matches("::mod")),
                    name,
                    words: 2 * params.len(),
                    exports_itself: attributes.any(|line| line.contains("no_mangle")),
                });
            }
        }
    }
    found
}
