//! The registry's enums, as Rust constants and as names for the log.

use roxmltree::Document;
use std::collections::{BTreeMap, HashSet};

/// Each enum that fits a `GLenum`.
fn values<'a>(registry: &'a Document) -> impl Iterator<Item = (&'a str, u32)> {
    let of_desktop_gl =
        |node: &roxmltree::Node| node.has_tag_name("enum") && node.attribute("api").is_none_or(|api| api == "gl");
    registry.descendants().filter(of_desktop_gl).filter_map(|node| {
        let text = node.attribute("value")?;
        let value = text.strip_prefix("0x").map_or(text.parse(), |hex| u32::from_str_radix(hex, 16));
        Some((node.attribute("name")?, value.ok()?))
    })
}

pub fn constants(registry: &Document) -> String {
    let constant = |(name, value): (&str, u32)| {
        let name = &name["GL_".len()..];
        let prefix = if name.starts_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
        format!("pub const {prefix}{name}: GLenum = {value:#x};\n")
    };
    values(registry).map(constant).collect()
}

/// A line such as `0xb71 GL_DEPTH_TEST` for each advertised value that has one meaning: not bits, nor small numbers.
pub fn names(registry: &Document, advertised: &HashSet<String>) -> String {
    let mut names = BTreeMap::new();
    for (name, value) in values(registry) {
        if value >= 0x100 && advertised.contains(name) && !name.contains("_BIT_") && !name.ends_with("_BIT") {
            names.entry(value).or_insert(name);
        }
    }
    names.iter().map(|(value, name)| format!("{value:#x} {name}\n")).collect()
}
