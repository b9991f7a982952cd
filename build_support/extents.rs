//! How many bytes each pointer argument leads to, as an expression for the command's body.
//!
//! The registry's `len` serves where it is a product of numbers and arguments. A constant string without one is a C
//! string. Every other pointer needs a row in [`EXTENTS`], or the build fails.

use super::registry::{CType, Command};

/// Commands, without their vendor's suffix, and the extent of their one pointer to data. `$name` is an argument, and
/// `c` is the context, whose methods are in `src/context/extents.rs`.
const EXTENTS: &[(&[&str], &str)] = &[
    (&["glCallLists"], "extent($n, Context::list_name_size($type))"),
    (&["glMap1f"], "4 * Context::map_extent($target, [[$stride, $order], [0, 1]])"),
    (&["glMap1d"], "8 * Context::map_extent($target, [[$stride, $order], [0, 1]])"),
    (&["glMap2f"], "4 * Context::map_extent($target, [[$ustride, $uorder], [$vstride, $vorder]])"),
    (&["glMap2d"], "8 * Context::map_extent($target, [[$ustride, $uorder], [$vstride, $vorder]])"),
    (&["glBitmap"], "c.unpack_bitmap_extent([$width, $height])"),
    (&["glPolygonStipple"], "c.unpack_bitmap_extent([32, 32])"),
    (&["glTexImage1D", "glTexSubImage1D", "glColorTable"], "c.unpack_extent($format, $type, &[$width])"),
    (&["glColorSubTable"], "c.unpack_extent($format, $type, &[$count])"),
    (&["glTexImage2D", "glTexSubImage2D", "glDrawPixels"], "c.unpack_extent($format, $type, &[$width, $height])"),
    (&["glTexImage3D", "glTexSubImage3D"], "c.unpack_extent($format, $type, &[$width, $height, $depth])"),
    (&["glCompressedTexImage1D", "glCompressedTexSubImage1D"], "c.unpack_array_extent($imageSize, 1)"),
    (&["glCompressedTexImage2D", "glCompressedTexSubImage2D"], "c.unpack_array_extent($imageSize, 1)"),
    (&["glCompressedTexImage3D", "glCompressedTexSubImage3D"], "c.unpack_array_extent($imageSize, 1)"),
    (&["glPixelMapfv", "glPixelMapuiv"], "c.unpack_array_extent($mapsize, 4)"),
    (&["glPixelMapusv"], "c.unpack_array_extent($mapsize, 2)"),
    (&["glReadPixels"], "c.pack_extent($format, $type, [$width, $height])"),
    (&["glGetPolygonStipple"], "c.pack_bitmap_extent([32, 32])"),
    (&["glGetPixelMapfv", "glGetPixelMapuiv"], "c.pixel_map_extent($map, 4)"),
    (&["glGetPixelMapusv"], "c.pixel_map_extent($map, 2)"),
    (&["glGetTexImage"], "c.tex_image_extent($target, $level, $format, $type)"),
    (&["glGetCompressedTexImage"], "c.compressed_tex_image_extent($target, $level)"),
    (&["glGetProgramString"], "c.program_string_extent($target)"),
    (&["glGetColorTable"], "c.color_table_extent($target, $format, $type)"),
];

pub fn extent(command: &Command, param: &CType, argument: &str) -> Result<String, String> {
    let name = ["EXT", "ARB", "IBM", "KHR", "OES"].iter().find_map(|suffix| command.name.strip_suffix(suffix));
    let name = name.unwrap_or(&command.name);
    if let Some((_, template)) = EXTENTS.iter().find(|(commands, _)| commands.contains(&name)) {
        return substitute(command, template);
    }
    if param.constant && param.depth == 1 && param.base.starts_with("GLchar") {
        let string_len = format!("ClientAddress({argument}.expose_provenance()).string_len()");
        // The strings of `GL_KHR_debug` have a terminator only if their length is negative.
        if let Some(length) = position(command, "length") {
            return Ok(format!("usize::try_from(a{length}).unwrap_or_else(|_| {string_len})"));
        }
        if !has_counted_len(param) {
            return Ok(string_len);
        }
    }
    if param.name == "length" && !param.constant {
        return Ok(param.pointee_size());
    }
    // Each array of a command that makes several draws has an entry for each draw.
    let draws = ["drawcount", "primcount"].into_iter().find(|count| position(command, count).is_some());
    let len = draws.or(Some(param.len_expression.as_str()).filter(|_| has_counted_len(param)));
    let len = len.ok_or(format!("the pointer {} needs a row in build_support/extents.rs", param.name))?;
    len.split('*').try_fold(param.pointee_size(), |size, factor| {
        let factor = if factor.parse::<usize>().is_ok() { factor.into() } else { format!("${factor}") };
        Ok(format!("extent({}, {size})", substitute(command, &factor)?))
    })
}

fn has_counted_len(param: &CType) -> bool {
    !param.len_expression.is_empty() && !param.len_expression.contains("COMPSIZE")
}

fn position(command: &Command, name: &str) -> Option<usize> {
    command.params.iter().position(|param| param.name == name)
}

/// Replaces each `$name` by the variable that holds that argument.
fn substitute(command: &Command, template: &str) -> Result<String, String> {
    let mut pieces = template.split('$');
    let head = pieces.next().unwrap_or_default().to_string();
    pieces.try_fold(head, |text, piece| {
        let (name, rest) = piece.split_at(piece.find(|c: char| !c.is_alphanumeric()).unwrap_or(piece.len()));
        let at = position(command, name).ok_or(format!("there is no argument {name}"))?;
        Ok(format!("{text}a{at}{rest}"))
    })
}
