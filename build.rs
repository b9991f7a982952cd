//! Generates the enums and the entry points from the Khronos registry, and sets how the library is linked.

mod build_support;

use build_support::aliases::Aliases;
use build_support::features::{ExtensionList, NEWEST_VERSION};
use build_support::registry::Command;
use build_support::{enums, exports, registry, sources};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let write = |name, code: String| fs::write(out.join(name), code).expect("OUT_DIR is writable");
    let gl = registry::parse(khronos_api::GL_XML);
    let glx = registry::parse(khronos_api::GLX_XML);
    let supplement = registry::parse(include_bytes!("build_support/supplement.xml"));
    assert!(ExtensionList::Short.string_len() < 2048, "the short list of src/gl/extensions.txt is too long");
    let mut advertised = registry::required(&gl, NEWEST_VERSION, &Vec::from_iter(ExtensionList::All.names()));
    advertised.extend(registry::commands(&supplement).map(|command| command.name));
    // `GL_EXT_paletted_texture` defines it too, though the registry does not say so.
    advertised.insert("glColorSubTableEXT".into());

    write("enums.rs", enums::constants(&gl));
    write("enum_names.txt", enums::names(&gl, &advertised));

    let commands: Vec<Command> = registry::commands(&gl).chain(registry::commands(&supplement)).collect();
    let aliases = Aliases::new(&commands);
    // What glvnd's libGL exports beyond this edition of the registry.
    let later_names = include_str!("build_support/later_names.txt").lines();
    let later_aliases = later_names.clone().filter_map(|name| aliases.describe(name));
    let library = exports::Library {
        gl: commands.iter().cloned().chain(later_aliases).collect(),
        other_names: registry::commands(&glx)
            .map(|command| command.name)
            .chain(later_names.map(String::from))
            .collect(),
        advertised,
        new_in_version_2: new_in_version_2(&gl, &aliases),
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

/// The names of OpenGL 2.0 and 2.1, but for later names of what version 1.5 and its extensions have.
fn new_in_version_2(gl: &roxmltree::Document, aliases: &Aliases) -> HashSet<String> {
    let earlier = registry::required(gl, (1, 5), &Vec::from_iter(ExtensionList::Version1_5.names()));
    let earlier: HashSet<&str> = earlier.iter().map(|name| aliases.canonical(name)).collect();
    registry::required(gl, (2, 1), &[]).into_iter().filter(|name| !earlier.contains(&**name)).collect()
}
