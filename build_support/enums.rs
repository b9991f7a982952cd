//! The registry's enums as Rust constants.

use roxmltree::Document;

pub fn constants(registry: &Document) -> String {
    let mut code = String::new();
    for node in registry.descendants().filter(|node| node.has_tag_name("enum")) {
        let (Some(name), Some(value)) = (node.attribute("name"), node.attribute("value")) else { continue };
        if node.attribute("api").is_some_and(|api| api != "gl") || value.starts_with('-') || value.len() > 10 {
            continue;
        }
        let name = &name[3..];
        let prefix = if name.starts_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
        code += &format!("pub const {prefix}{name}: GLenum = {value};\n");
    }
    code
}
