//! Generates the enums and the entry points from the Khronos registry, and sets how the library is linked.

mod build_support;

use build_support::{enums, exports, registry, sources};
use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let write = |name, code: String| fs::write(out.join(name), code).expect("OUT_DIR is writable");
    let gl = registry::parse(khronos_api::GL_XML);
    let glx = registry::parse(khronos_api::GLX_XML);
    let supplement = registry::parse(include_bytes!("build_support/supplement.xml"));
    let mut advertised = registry::advertised(&gl, include_str!("src/gl/extensions.txt"));
    advertised.extend(registry::commands(&supplement).map(|command| command.name));
    // `GL_EXT_paletted_texture` defines it too, though the registry does not say so.
    advertised.insert("glColorSubTableEXT".into());

    write("enums.rs", enums::constants(&gl));
    write("enum_names.txt", enums::names(&gl, &advertised));
    // What glvnd's libGL exports beyond this edition of the registry.
    let later_names = include_str!("build_support/later_names.txt").lines().map(String::from);
    let library = exports::Library {
        gl: registry::commands(&gl).chain(registry::commands(&supplement)).collect(),
        other_names: registry::commands(&glx).map(|command| command.name).chain(later_names).collect(),
        advertised,
        declarations: sources::declarations(Path::new("src/context")),
        written: sources::written_entries(Path::new("src/abi")),
        aligns_stack: env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "x86"),
    };
    write("exports.rs", library.generate());
    println!("cargo::rerun-if-changed=src/context");
    println!("cargo::rerun-if-changed=src/abi");

    // `nodelete`, because worker threads outlive the `dlclose` of SDL 1.2 and waffle.
    println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libGL.so.1,-Bsymbolic,-z,nodelete,-init,evergl_on_load");
    // Programs that ship an old libgcc_s would otherwise decide which unwinder we get.
    println!("cargo::rustc-link-lib=static:-bundle,+whole-archive=gcc_eh");
}
