//! Texture objects, images, palettes and environments.

use super::images::{Format, format, memory, packed, unpacked};
use super::program::{Argument, Program};
use super::tokens::*;
use super::values::Kind::{self, Reals, Token};
use super::values::{COLOR_VALUE, Parameter, SWITCH};
use evergl::gl::*;

actions! { p:
    16 => { let target = p.one_of(TEXTURE_TARGETS); complete_texture(p, target); gl!(p.Enable(target)) },
    5 => { let units = p.one_of(&[8, 8, 32]); gl!(p.ActiveTexture(p.numbered(TEXTURE0, units))) },
    6 => BindTexture(p.token(TEXTURE_TARGETS), p.name()),
    1 => { p.call_names("GenTextures") },
    3 => { p.call_names("DeleteTextures") },
    1 => IsTexture(p.name()),
    1 => { let n = p.count(3); gl!(p.AreTexturesResident(n, p.names(n), p.room(n.max(0) as usize))) },
    1 => { let n = p.count(3); gl!(p.PrioritizeTextures(n, p.names(n), p.names(n))) },
    14 => { let target = p.token(TEXTURE_TARGETS); p.parameter("TexParameter", &[target.into()], PARAMETERS, true) },
    12 => { p.parameter("TexEnv", &[TEXTURE_ENV.into()], ENVIRONMENT, true) },
    1 => { p.parameter("TexEnv", &[TEXTURE_FILTER_CONTROL.into()], &[(TEXTURE_LOD_BIAS, Reals(1, -3.0, 3.0))], true) },
    1 => { let target = p.token(&[POINT_SPRITE]); p.parameter("TexEnv", &[target.into()], &[(COORD_REPLACE, SWITCH)], true) },
    5 => { any_image(p) },
    6 => { sub_image(p) },
    3 => { copy_image(p) },
    3 => { copy_sub_image(p) },
    4 => { compressed_image(p) },
    3 => { get_image(p) },
    2 => GenerateMipmapEXT(p.token(TEXTURE_TARGETS)),
    3 => { palette(p) },
}

const WRAP: Kind = Token(&[REPEAT, CLAMP, CLAMP_TO_EDGE, CLAMP_TO_BORDER, MIRRORED_REPEAT]);
const FILTERS: &[GLenum] =
    &[LINEAR, NEAREST, LINEAR_MIPMAP_LINEAR, LINEAR_MIPMAP_NEAREST, NEAREST_MIPMAP_LINEAR, NEAREST_MIPMAP_NEAREST];

const PARAMETERS: &[Parameter] = &[
    (TEXTURE_MIN_FILTER, Token(FILTERS)),
    (TEXTURE_MAG_FILTER, Token(&[LINEAR, NEAREST])),
    (TEXTURE_WRAP_S, WRAP),
    (TEXTURE_WRAP_T, WRAP),
    (TEXTURE_WRAP_R, WRAP),
    (TEXTURE_BORDER_COLOR, COLOR_VALUE),
    (TEXTURE_MAX_ANISOTROPY_EXT, Reals(1, 1.0, 20.0)),
    (TEXTURE_PRIORITY, Reals(1, 0.0, 1.0)),
    (TEXTURE_MIN_LOD, Reals(1, -2.0, 4.0)),
    (TEXTURE_MAX_LOD, Reals(1, -2.0, 4.0)),
    (TEXTURE_LOD_BIAS, Reals(1, -3.0, 3.0)),
    (TEXTURE_BASE_LEVEL, Reals(1, 0.0, 2.0)),
    (TEXTURE_MAX_LEVEL, Reals(1, 0.0, 5.0)),
    (GENERATE_MIPMAP, SWITCH),
    (DEPTH_TEXTURE_MODE, Token(&[LUMINANCE, INTENSITY, ALPHA, RED])),
    (TEXTURE_COMPARE_MODE, Token(&[COMPARE_R_TO_TEXTURE, NONE])),
    (TEXTURE_COMPARE_FUNC, Token(COMPARISONS)),
];

const FUNCTION: Kind = Token(&[
    REPLACE,
    MODULATE,
    ADD,
    ADD_SIGNED,
    INTERPOLATE,
    SUBTRACT,
    DOT3_RGB,
    DOT3_RGBA,
    MODULATE_ADD_ATI,
    MODULATE_SIGNED_ADD_ATI,
    MODULATE_SUBTRACT_ATI,
]);
const SOURCE: Kind = Token(&[TEXTURE, CONSTANT, PRIMARY_COLOR, PREVIOUS, TEXTURE0, TEXTURE1, TEXTURE7, ZERO, ONE]);
const OPERAND: Kind = Token(&[SRC_ALPHA, ONE_MINUS_SRC_ALPHA, SRC_COLOR, ONE_MINUS_SRC_COLOR]);

const ENVIRONMENT: &[Parameter] = &[
    (TEXTURE_ENV_MODE, Token(&[MODULATE, REPLACE, DECAL, BLEND, ADD])),
    (TEXTURE_ENV_MODE, Token(&[COMBINE])),
    (TEXTURE_ENV_MODE, Token(&[COMBINE])),
    (TEXTURE_ENV_COLOR, COLOR_VALUE),
    (COMBINE_RGB, FUNCTION),
    (COMBINE_ALPHA, FUNCTION),
    (SRC0_RGB, SOURCE),
    (SRC1_RGB, SOURCE),
    (SRC2_ALPHA, SOURCE),
    (SRC0_ALPHA, SOURCE),
    (OPERAND0_RGB, OPERAND),
    (OPERAND2_RGB, OPERAND),
    (OPERAND1_ALPHA, OPERAND),
    (RGB_SCALE, Token(&[1, 2, 4])),
    (ALPHA_SCALE, Token(&[1, 2, 4])),
];

fn dimensions(target: GLenum) -> usize {
    match target {
        TEXTURE_1D | PROXY_TEXTURE_1D => 1,
        TEXTURE_3D | PROXY_TEXTURE_3D => 3,
        _ => 2,
    }
}

/// The target of one image, and the dimensions of the command to use.
fn image_target(p: &mut Program) -> (GLenum, usize) {
    let target = if p.one_in(3) {
        p.token(&[TEXTURE_1D, TEXTURE_3D, TEXTURE_3D, PROXY_TEXTURE_3D])
    } else {
        p.token(FLAT_TARGETS)
    };
    (target, if p.is_wild() { 1 + p.below(3) } else { dimensions(target) })
}

/// Any size that is refused, and any that is not and has few enough texels to be quick.
pub fn size(p: &mut Program, dimensions: usize, usual: i32) -> [i32; 3] {
    let mut size = [1; 3];
    for axis in 0..dimensions {
        let side = if p.one_in(2) { p.int(0, usual) } else { (1 << p.below(7)).min(usual) };
        size[axis] = side;
        if size.iter().all(|side| (0..=8194).contains(side))
            && size.iter().map(|&side| i64::from(side)).product::<i64>() > 1 << 16
        {
            size[axis] = 2;
        }
    }
    size
}

fn arguments(values: &[i32]) -> impl Iterator<Item = Argument> {
    values.iter().map(|&value| value.into())
}

/// Ends a call with a format, a type, and pixels for an image of this size.
fn upload(p: &mut Program, stem: &str, mut leading: Vec<Argument>, size: &[i32], format: Format) {
    let pixels = match *size {
        _ if p.one_in(16) => 0,
        [width] => unpacked(p, [width], format),
        [width, height] => unpacked(p, [width, height], format),
        _ => unpacked(p, [size[0], size[1], size[2]], format),
    };
    leading.extend([Argument::from(format.0), format.1.into(), pixels.into()]);
    p.call(&format!("{stem}{}D", size.len()), &leading);
}

fn image(p: &mut Program, target: GLenum, level: i32, internal: GLenum, size: &[i32], border: i32) {
    let format = match internal {
        _ if p.is_wild() => format(p),
        DEPTH_COMPONENT | DEPTH_COMPONENT16 => (DEPTH_COMPONENT, p.token(PLAIN_TYPES)),
        DEPTH24_STENCIL8 => (DEPTH_STENCIL, UNSIGNED_INT_24_8),
        COLOR_INDEX8_EXT | COLOR_INDEX4_EXT => (COLOR_INDEX, p.token(PLAIN_TYPES)),
        _ => (p.one_of(&[RGBA, RGB, BGRA, LUMINANCE]), p.token(PLAIN_TYPES)),
    };
    let leading = arguments(&[&[target as i32, level, internal as i32], size, &[border]].concat()).collect();
    upload(p, "TexImage", leading, size, format);
}

/// Gives the bound texture all the images that it needs.
fn complete_texture(p: &mut Program, target: GLenum) {
    let dimensions = dimensions(target);
    let internal = p.one_of(INTERNAL_FORMATS);
    let mut size = size(p, dimensions, if dimensions == 3 { 8 } else { 64 });
    let border = i32::from(target != TEXTURE_RECTANGLE && p.one_in(8));
    let filter = p.one_of(if target == TEXTURE_RECTANGLE { &FILTERS[..2] } else { FILTERS });
    let generated = p.one_in(2);
    let targets = if target == TEXTURE_CUBE_MAP { CUBE_FACES } else { &[target] };
    if target == TEXTURE_CUBE_MAP {
        size = [size[0].clamp(0, 16); 3];
    }
    gl!(p.TexParameteri(target, TEXTURE_MIN_FILTER, filter));
    gl!(p.TexParameteri(target, GENERATE_MIPMAP, generated));
    p.expand(|p| {
        for level in 0..14 {
            let sides: Vec<i32> =
                size[..dimensions].iter().map(|side| (side >> level).max(1).saturating_add(2 * border)).collect();
            targets.iter().for_each(|&target| image(p, target, level, internal, &sides, border));
            if generated || FILTERS[..2].contains(&filter) || size.iter().all(|side| side >> level <= 1) {
                break;
            }
        }
    });
}

fn level(p: &mut Program) -> i32 {
    if p.one_in(3) { p.int(0, 3) } else { 0 }
}

fn any_image(p: &mut Program) {
    let (target, dimensions) = image_target(p);
    let level = level(p);
    let internal = p.token(INTERNAL_FORMATS);
    let size = size(p, dimensions, 20);
    let border = p.int(0, 1);
    image(p, target, level, internal, &size[..dimensions], border);
}

/// The target, level and offsets that begin a command for part of an image, and its dimensions.
fn part(p: &mut Program, step: i32) -> (Vec<Argument>, usize) {
    let (target, dimensions) = image_target(p);
    let mut leading = vec![target.into(), level(p).into()];
    leading
        .extend((0..dimensions).map(|_| Argument::from(if p.one_in(2) { p.int(-1, 3).wrapping_mul(step) } else { 0 })));
    (leading, dimensions)
}

fn sub_image(p: &mut Program) {
    let (mut leading, dimensions) = part(p, 1);
    let size = size(p, dimensions, 4);
    let format = format(p);
    leading.extend(arguments(&size[..dimensions]));
    upload(p, "TexSubImage", leading, &size[..dimensions], format);
}

fn copy_image(p: &mut Program) {
    let (target, dimensions) = image_target(p);
    let dimensions = dimensions.min(2);
    let leading = [target as i32, level(p), p.token(INTERNAL_FORMATS) as i32, p.int(-5, 40), p.int(-5, 40)];
    let all = [&leading, &size(p, dimensions, 70)[..dimensions], &[p.int(0, 1) & p.int(0, 1)]].concat();
    p.call(&format!("CopyTexImage{dimensions}D"), &arguments(&all).collect::<Vec<_>>());
}

fn copy_sub_image(p: &mut Program) {
    let (mut leading, dimensions) = part(p, 1);
    leading.extend(arguments(&[p.int(-5, 40), p.int(-5, 40), p.int(0, 4), p.int(0, 4)][..2 + dimensions.min(2)]));
    p.call(&format!("CopyTexSubImage{dimensions}D"), &leading);
}

/// Makes a compressed image, and replaces some part of one.
fn compressed_image(p: &mut Program) {
    let format = p.token(S3TC_FORMATS);
    let send = |p: &mut Program, stem: &str, mut leading: Vec<Argument>, size: &[i32], last: i32| {
        let blocks = size.iter().take(2).fold(1i32, |blocks, side| blocks.wrapping_mul(side.wrapping_add(3) / 4));
        let right = blocks.wrapping_mul(if format < COMPRESSED_RGBA_S3TC_DXT3_EXT { 8 } else { 16 });
        let len = if p.is_wild() { p.wild_int() } else { right };
        leading.extend(arguments(&[size, &[last, len]].concat()));
        leading.push(memory(p, PIXEL_UNPACK_BUFFER_BINDING, usize::try_from(len).ok()).into());
        p.call(&format!("{stem}{}D", size.len()), &leading);
    };
    let (target, dimensions) = image_target(p);
    let leading = vec![target.into(), level(p).into(), format.into()];
    let size = size(p, dimensions, 32);
    let border = p.int(0, 0);
    send(p, "CompressedTexImage", leading, &size[..dimensions], border);
    let (leading, dimensions) = part(p, 4);
    let size = [(); 3].map(|()| p.int(0, 2).wrapping_mul(4));
    send(p, "CompressedTexSubImage", leading, &size[..dimensions], format as i32);
}

/// The answer to a query whose last argument is a pointer to one integer. None if it fails.
fn ask(p: &mut Program, command: &str, leading: &[i32]) -> Option<i32> {
    let mut answer = -1;
    let pointer = (&raw mut answer).expose_provenance();
    p.call(command, &arguments(leading).chain([pointer.into()]).collect::<Vec<_>>());
    (answer >= 0).then_some(answer)
}

fn get_image(p: &mut Program) {
    let target = image_target(p).0;
    let level = level(p);
    let format = format(p);
    let mut property = |name: GLenum| ask(p, "GetTexLevelParameteriv", &[target as i32, level, name as i32]);
    let size = [TEXTURE_WIDTH, TEXTURE_HEIGHT, TEXTURE_DEPTH].map(&mut property);
    let compressed = property(TEXTURE_COMPRESSED_IMAGE_SIZE).map(|len| len as usize);
    let pixels = match size {
        [Some(width), Some(height), Some(depth)] if target == TEXTURE_3D => packed(p, [width, height, depth], format),
        [Some(width), Some(height), _] => packed(p, [width, height], format),
        _ => 0,
    };
    gl!(p.GetTexImage(target, level, format.0, format.1, pixels));
    gl!(p.GetCompressedTexImage(target, level, memory(p, PIXEL_PACK_BUFFER_BINDING, compressed)));
    gl!(p.GetTexLevelParameterfv(target, level, p.numbered(TEXTURE_RED_SIZE, 6), p.room(4)));
}

fn palette(p: &mut Program) {
    let target = p.token(&[TEXTURE_2D, TEXTURE_2D, SHARED_TEXTURE_PALETTE_EXT, TEXTURE_3D, PROXY_TEXTURE_2D]);
    let width = if p.is_wild() { p.wild_int() } else { 1 << p.below(9) };
    let part = p.int(0, 4);
    let format = format(p);
    gl!(p.ColorTableEXT(target, p.token(INTERNAL_FORMATS), width, format.0, format.1, unpacked(p, [width], format)));
    gl!(p.ColorSubTableEXT(target, p.int(0, 4), part, format.0, format.1, unpacked(p, [part], format)));
    let width = ask(p, "GetColorTableParameterivEXT", &[target as i32, COLOR_TABLE_WIDTH as i32]);
    gl!(p.GetColorTableEXT(target, format.0, format.1, width.map_or(0, |width| packed(p, [width], format))));
}
