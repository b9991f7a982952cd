//! Derives from the Khronos registry the tokens, the table of GL functions, and the decoders of the commands whose
//! layout follows from their prototypes.

mod decoders;
mod registry;

use registry::{Command, Registry};
use std::fmt::Write;
use std::path::PathBuf;

/// The last version of OpenGL that has a GLX protocol.
const GL_VERSION: &str = "1.4";
const GL_EXTENSIONS: &str = include_str!("../src/gl/extensions.txt");

fn tokens(registry: &Registry, prefix: &str) -> String {
    let mut text = String::new();
    for (name, value) in registry.enums() {
        let Some(name) = name.strip_prefix(prefix) else { continue };
        let guard = if name.starts_with(|first: char| first.is_ascii_digit()) { "_" } else { "" };
        writeln!(text, "pub const {guard}{name}: u32 = {value};").unwrap();
    }
    text
}

fn function_table(commands: &[Command]) -> String {
    let mut text = String::from("function_table! { Functions {\n");
    for Command { name, params, result, .. } in commands {
        let params = Vec::from_iter(params.iter().map(|param| param.rust_type())).join(", ");
        let result = result.as_ref().map_or(String::new(), |result| format!(" -> {}", result.rust_type()));
        writeln!(text, "    fn {name}({params}){result};").unwrap();
    }
    text + "} }\n"
}

fn main() {
    println!("cargo::rerun-if-changed=build_support");
    println!("cargo::rerun-if-changed=src/gl/extensions.txt");
    let gl_document = registry::parse(khronos_api::GL_XML);
    let glx_document = registry::parse(khronos_api::GLX_XML);
    let mut gl = Registry::new(&gl_document, "gl", GL_VERSION, GL_EXTENSIONS);
    // EXT_paletted_texture has these, though the registry lists them under other extensions alone.
    gl.required.extend(["glColorSubTableEXT", "GL_COLOR_TABLE_WIDTH"]);
    let glx_extensions = "GLX_ARB_create_context\nGLX_ARB_create_context_profile\nGLX_EXT_import_context";
    let glx = Registry::new(&glx_document, "glx", "1.4", glx_extensions);
    let commands = gl.commands();

    let folder = PathBuf::from(std::env::var_os("OUT_DIR").expect("Cargo names the folder"));
    let write = |name: &str, text: String| std::fs::write(folder.join(name), text).expect("the folder is writable");
    write("gl_tokens.rs", tokens(&gl, "GL_"));
    write("glx_tokens.rs", tokens(&glx, "GLX_"));
    write("functions.rs", function_table(&commands));
    write("decoders.rs", decoders::all(&commands));
}
