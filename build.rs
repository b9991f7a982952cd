//! Generates the enums and the entry points from the Khronos registry, and sets how the library is linked.

#[path = "build_support/enums.rs"]
mod enums;

use std::path::PathBuf;
use std::{env, fs};

fn main() {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let xml = String::from_utf8_lossy(khronos_api::GL_XML);
    let gl = roxmltree::Document::parse(xml.trim_start_matches('\u{feff}')).expect("the registry is XML");
    fs::write(out.join("enums.rs"), enums::constants(&gl)).expect("OUT_DIR is writable");
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libGL.so.1,-Bsymbolic,-z,nodelete");
}
