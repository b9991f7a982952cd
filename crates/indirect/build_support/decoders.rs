//! Writes the decoder of each command whose layout follows from its prototype.
//!
//! The protocol stores values of a fixed number first, from the widest type to the narrowest and otherwise in the
//! order of the prototype. Lists of a varying length follow. A command that fits neither that rule nor [`BY_HAND`]
//! stops the build.

use crate::registry::{Carrier, Command, Param};
use std::cmp::Reverse;
use std::collections::HashSet;
use std::fmt::Write;

/// The commands with a layout or a check of their own. `src/gl/` decodes them, by the opcodes named after them.
const BY_HAND: &str = "AreTexturesResident AreTexturesResidentEXT Bitmap CallLists ColorSubTableEXT ColorTableEXT \
    CompressedTexImage1D CompressedTexImage2D CompressedTexImage3D CompressedTexSubImage1D CompressedTexSubImage2D \
    CompressedTexSubImage3D Disable DrawArrays DrawArraysEXT DrawPixels Enable FeedbackBuffer Finish Flush \
    GetColorTableEXT GetCompressedTexImage GetError GetMapdv GetMapfv GetMapiv GetPixelMapfv GetPixelMapuiv \
    GetPixelMapusv GetPolygonStipple GetString GetTexImage Map1d Map1f Map2d Map2f PixelStoref PixelStorei \
    PolygonStipple ReadPixels RenderMode SelectBuffer TexImage1D TexImage2D TexImage3D TexSubImage1D TexSubImage2D \
    TexSubImage3D";

/// Those of the function for each carrier.
const PARAMETERS: &str = "commands: &mut Commands, opcode: u32, mut reader: Reader";

/// Whether the registry gives a command an opcode that no client sends for it.
fn has_false_opcode(name: &str) -> bool {
    // Clients turn every form of glWindowPos into the one with three floats.
    name.starts_with("glGetPointerv") || (name.starts_with("glWindowPos") && name != "glWindowPos3fv")
}

/// How a parameter travels.
#[derive(PartialEq)]
enum Encoding {
    Value,
    Array(usize),
    /// As many values as another parameter says.
    Counted,
    /// As many values as `pname` has.
    Named,
    /// Results, as many as another parameter says.
    CountedResults,
    /// A few results, as many as the command writes.
    Results,
}

fn encoding(command: &Command, param: &Param) -> Encoding {
    let is_counted = command.params.iter().any(|other| other.name == param.len);
    match (param.indirection, param.is_const, param.len.parse()) {
        (0, ..) => Encoding::Value,
        (1, true, Ok(count)) => Encoding::Array(count),
        (1, true, _) if is_counted => Encoding::Counted,
        (1, true, _) if param.len == "compsize(pname)" => Encoding::Named,
        (1, false, _) if is_counted => Encoding::CountedResults,
        (1, false, count) if count.is_ok() || param.len == "compsize(pname)" => Encoding::Results,
        _ => panic!("the registry has no layout for {} of {}", param.name, command.name),
    }
}

/// The statements that read a command's arguments into variables named `arg_` and the parameter.
fn read_arguments(command: &Command) -> String {
    let mut params = Vec::from_iter(&command.params);
    params.sort_by_key(|param| match encoding(command, param) {
        Encoding::Value | Encoding::Array(_) => Reverse(param.scalar_size()),
        _ => Reverse(0),
    });
    let mut text = String::new();
    for param in params {
        let Param { name, scalar, len, .. } = param;
        let value = match encoding(command, param) {
            Encoding::Value => format!("reader.read::<{scalar}>()?"),
            Encoding::Array(count) => format!("reader.array::<{scalar}, {count}>()?"),
            Encoding::Counted => format!("reader.list::<{scalar}>(count(arg_{len}))?"),
            Encoding::Named => {
                let family = command.name["gl".len()..command.name.len() - "fv".len()].to_string();
                format!("parameters::read::<{scalar}>(&mut reader, Family::{family}, &mut arg_pname)?")
            }
            Encoding::CountedResults | Encoding::Results => continue,
        };
        let is_rewritten = name == "pname" && command.params.iter().any(|p| encoding(command, p) == Encoding::Named);
        write!(text, "let {}arg_{name} = {value}; ", if is_rewritten { "mut " } else { "" }).unwrap();
    }
    text + "reader.finish()?;"
}

fn call(command: &Command) -> String {
    let argument = |param: &Param| match encoding(command, param) {
        Encoding::Value => format!("arg_{}", param.name),
        Encoding::CountedResults | Encoding::Results => "results".into(),
        _ => format!("arg_{}.as_ptr()", param.name),
    };
    format!("unsafe {{ (gl.{})({}) }}", command.name, Vec::from_iter(command.params.iter().map(argument)).join(", "))
}

/// The expression that runs a single or vendor-private command and gives its reply, if it has one.
fn answer(command: &Command) -> String {
    let call = call(command);
    match command.params.last().map(|last| (encoding(command, last), last)) {
        Some((Encoding::Results, _)) => format!("Some(query(order, FEW_RESULTS, |results| {call}))"),
        Some((Encoding::CountedResults, last)) => {
            format!("Some(generate_names(order, arg_{}, |results| {call})?)", last.len)
        }
        _ if command.result.is_some() => format!("Some(Reply::of_value(order, {call}))"),
        _ => format!("{call}; None"),
    }
}

/// The constants for [`BY_HAND`], and a function with the decoders of each carrier.
pub fn all(commands: &[Command]) -> String {
    let mut opcodes = String::new();
    let mut arms = [const { String::new() }; 3];
    let mut taken = HashSet::new();
    for command in commands.iter().filter(|command| !has_false_opcode(&command.name)) {
        let Some((carrier, opcode)) = command.opcode.filter(|&opcode| taken.insert(opcode)) else { continue };
        let name = &command.name["gl".len()..];
        if BY_HAND.split_whitespace().any(|listed| listed == name) {
            writeln!(opcodes, "    pub const {name}: u32 = {opcode};").unwrap();
        } else {
            let action = if carrier == Carrier::Render { call(command) } else { answer(command) };
            writeln!(arms[carrier as usize], "        {opcode} => {{ {} {action} }}", read_arguments(command)).unwrap();
        }
    }
    let [render, single, vendor_private] = arms;
    let opcodes = format!("#[allow(non_upper_case_globals)]\npub mod opcode {{\n{opcodes}}}\n");
    [
        opcodes,
        render_function(&render),
        reply_function("single", &single),
        reply_function("vendor_private", &vendor_private),
    ]
    .concat()
}

/// It is inlined into the loop over a request's commands, which leaves one jump and one call for each.
fn render_function(arms: &str) -> String {
    format!(
        "#[inline(always)]
pub(super) fn render({PARAMETERS}) -> Result {{
    let gl = commands.gl;
    match opcode {{
{arms}        _ => return commands.render_by_hand(opcode, reader),
    }}
    Ok(())
}}
"
    )
}

fn reply_function(name: &str, arms: &str) -> String {
    format!(
        "pub(super) fn {name}({PARAMETERS}) -> Result<Option<Reply>> {{
    let gl = commands.gl;
    let order = reader.order();
    Ok(match opcode {{
{arms}        _ => return commands.{name}_by_hand(opcode, reader),
    }})
}}
"
    )
}
