//! The fuzzer's sequences, from fixed seeds.

use crate::calls::{self, Reach};
use std::collections::BTreeSet;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// No compressed format has images of these dimensions.
const NEVER_SUCCEED: [&str; 4] =
    ["glCompressedTexImage1D", "glCompressedTexImage3D", "glCompressedTexSubImage1D", "glCompressedTexSubImage3D"];

/// The first word of each `gl:` line under `folder`, up to its first variant.
fn declared_commands(folder: &Path, found: &mut BTreeSet<String>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            declared_commands(&path, found);
            continue;
        }
        for line in std::fs::read_to_string(path).unwrap().split("\n    /// gl: `").skip(1) {
            let stem = line.split(|letter: char| !letter.is_alphanumeric()).next().unwrap();
            found.insert(if stem.starts_with("evergl") { stem.into() } else { format!("gl{stem}") });
        }
    }
}

/// `SEEDS=first..end` tries others.
fn seeds() -> Option<std::ops::Range<u64>> {
    let text = std::env::var("SEEDS").ok()?;
    let (first, end) = text.split_once("..").expect("SEEDS is first..end");
    Some(first.parse().unwrap()..end.parse().unwrap())
}

#[test]
fn random_calls_reach_every_command_and_cause_no_panic() {
    // The library contains its panics, on workers too, so only the hook sees them.
    static PANICS: AtomicUsize = AtomicUsize::new(0);
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        PANICS.fetch_add(1, Relaxed);
        report(panic);
    }));

    let mut reach = Reach::default();
    let mut failed = Vec::new();
    for seed in seeds().unwrap_or(0..4000) {
        let mut input = [0; 3000];
        fastrand::Rng::with_seed(seed).fill(&mut input);
        calls::run(&input, &mut reach);
        if PANICS.swap(0, Relaxed) > 0 {
            eprintln!("that was seed {seed}");
            failed.push(seed);
        }
    }
    assert_eq!(failed, [], "these seeds cause a panic");

    if seeds().is_none() {
        let mut missed = BTreeSet::new();
        declared_commands(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/context"), &mut missed);
        assert!(missed.len() > 200);
        missed.retain(|stem| !reach.commands.iter().any(|name| name.starts_with(stem)));
        assert_eq!(Vec::from_iter(missed), NEVER_SUCCEED, "these commands need an action that succeeds");
        assert_eq!(reach.drawn_with.len(), 11, "fragments were only drawn with {:?}", reach.drawn_with);
    }
}
