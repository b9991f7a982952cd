//! The signatures of the built-in functions (chapter 8). `lower::functions` has their meaning.

use crate::glsl::code::{Action, TextureFunction};
use crate::glsl::language::{Extension, Language};
use crate::glsl::types::Type;
use crate::ssa::LevelKind;
use crate::{DataType, SamplerTarget, Stage};

/// Names, and their signatures as `result:parameters`. Within one signature every capital has the same size.
///
/// `T` is a float or a vector of floats, and `V`, `I` and `B` are vectors of floats, integers and Booleans.
/// A digit is that many floats, `i` an integer and `b` a Boolean. `J` is an integer or a vector of them: those
/// signatures are from version 1.30, and Mesa allows them in all.
const SIGNATURES: [(&[&str], &[&str]); 21] = [
    (&["radians", "degrees", "sin", "cos", "tan", "asin", "acos", "exp", "log", "exp2", "log2"], &["T:T"]),
    (&["sqrt", "inversesqrt", "floor", "ceil", "fract", "normalize", "dFdx", "dFdy", "fwidth"], &["T:T"]),
    (&["atan"], &["T:T", "T:TT"]),
    (&["pow", "reflect"], &["T:TT"]),
    (&["abs", "sign"], &["J:J", "T:T"]),
    (&["mod"], &["T:TT", "T:T1"]),
    (&["min", "max"], &["J:JJ", "J:Ji", "T:TT", "T:T1"]),
    (&["clamp"], &["J:JJJ", "J:Jii", "T:TTT", "T:T11"]),
    (&["mix"], &["T:TTT", "T:TT1"]),
    (&["step"], &["T:TT", "T:1T"]),
    (&["smoothstep"], &["T:TTT", "T:11T"]),
    (&["length", "noise1"], &["1:T"]),
    (&["distance", "dot"], &["1:TT"]),
    (&["cross"], &["3:33"]),
    (&["faceforward"], &["T:TTT"]),
    (&["refract"], &["T:TT1"]),
    (&["ftransform"], &["4:"]),
    (&["lessThan", "lessThanEqual", "greaterThan", "greaterThanEqual"], &["B:VV", "B:II"]),
    (&["equal", "notEqual"], &["B:VV", "B:II", "B:BB"]),
    (&["any", "all"], &["b:B"]),
    (&["not"], &["B:B"]),
];
const NOISE_VECTORS: [(&[&str], &[&str]); 3] =
    [(&["noise2"], &["2:T"]), (&["noise3"], &["3:T"]), (&["noise4"], &["4:T"])];

pub struct BuiltInCall {
    pub action: Action,
    pub result: Type,
    /// With constant arguments the call is a constant expression.
    pub foldable: bool,
}

/// The built-in function that a call with these arguments means.
pub fn resolve(name: &str, arguments: &[Type], language: Language) -> Option<BuiltInCall> {
    let arguments: Box<[DataType]> = arguments.iter().map(Type::data).collect::<Option<_>>()?;
    if name.starts_with("texture") || name.starts_with("shadow") {
        let action = Action::Texture(texture_function(name, &arguments, language)?);
        return Some(BuiltInCall { action, result: DataType::Float(4).into(), foldable: false });
    }
    let (name, result) = matrix_function(name, &arguments, language).or_else(|| listed(name, &arguments, language))?;
    let foldable = !name.starts_with("noise") && name != "ftransform";
    Some(BuiltInCall { action: Action::BuiltIn { name, arguments }, result: result.into(), foldable })
}

fn converts(from: DataType, to: DataType, language: Language) -> bool {
    Type::from(from).converts_to(&to.into(), language)
}

fn listed(name: &str, arguments: &[DataType], language: Language) -> Option<(&'static str, DataType)> {
    match (name, language.stage) {
        ("dFdx" | "dFdy" | "fwidth", Stage::Vertex) | ("ftransform", Stage::Fragment) => return None,
        _ => {}
    }
    let (name, signatures) = SIGNATURES
        .iter()
        .chain(&NOISE_VECTORS)
        .find_map(|(names, signatures)| Some((*names.iter().find(|known| **known == name)?, *signatures)))?;
    let size = arguments.iter().map(|argument| argument.components() as u8).max().unwrap_or(1);
    let meaning = |letter: u8| match letter {
        b'T' => Some(DataType::Float(size)),
        b'J' => Some(DataType::Int(size)),
        b'i' => Some(DataType::Int(1)),
        b'V' | b'I' | b'B' if size == 1 => None,
        b'V' => Some(DataType::Float(size)),
        b'I' => Some(DataType::Int(size)),
        b'B' => Some(DataType::Bool(size)),
        b'b' => Some(DataType::Bool(1)),
        digit => Some(DataType::Float(digit - b'0')),
    };
    let fits = |signature: &&&str| {
        let parameters = &signature.as_bytes()[2..];
        let takes =
            |(&letter, &argument)| meaning(letter).is_some_and(|parameter| converts(argument, parameter, language));
        parameters.len() == arguments.len() && parameters.iter().zip(arguments).all(takes)
    };
    Some((name, meaning(signatures.iter().find(fits)?.as_bytes()[0])?))
}

fn matrix_function(name: &str, arguments: &[DataType], language: Language) -> Option<(&'static str, DataType)> {
    use DataType::{Float, Int, Matrix};
    match (name, arguments) {
        ("matrixCompMult", &[a @ Matrix { .. }, b]) if a == b => Some(("matrixCompMult", a)),
        _ if !language.is_120() => None,
        ("transpose", &[Matrix { columns, rows }]) => Some(("transpose", Matrix { columns: rows, rows: columns })),
        ("outerProduct", &[Float(rows @ 2..) | Int(rows @ 2..), Float(columns @ 2..) | Int(columns @ 2..)]) => {
            Some(("outerProduct", Matrix { columns, rows }))
        }
        _ => None,
    }
}

/// Section 8.7, `ARB_texture_rectangle` and `ARB_shader_texture_lod`.
fn texture_function(name: &str, arguments: &[DataType], language: Language) -> Option<TextureFunction> {
    const TARGETS: [(&str, SamplerTarget); 5] = [
        ("1D", SamplerTarget::Texture1D),
        ("2DRect", SamplerTarget::Rectangle),
        ("2D", SamplerTarget::Texture2D),
        ("3D", SamplerTarget::Texture3D),
        ("Cube", SamplerTarget::CubeMap),
    ];
    let shadow = name.starts_with("shadow");
    let name = name.strip_prefix(if shadow { "shadow" } else { "texture" })?;
    let (name, target) = TARGETS.iter().find_map(|&(word, target)| Some((name.strip_prefix(word)?, target)))?;
    let (suffix, projective) = name.strip_prefix("Proj").map_or((name, false), |suffix| (suffix, true));
    let [sampler, coordinates, rest @ ..] = arguments else { return None };
    let dimensions = target.dimensions() as u8;
    let has_levels = target != SamplerTarget::Rectangle;
    let in_vertex = language.stage == Stage::Vertex;
    let has_lod = language.has(Extension::ShaderTextureLod);
    let (level, each) = match (suffix, rest.len()) {
        ("", 0) => (LevelKind::Implicit, 0),
        ("", 1) if has_levels && !in_vertex => (LevelKind::Bias, 1),
        ("Lod", 1) if has_levels && (in_vertex || has_lod) => (LevelKind::Explicit, 1),
        ("GradARB", 2) if has_lod => (LevelKind::Gradients, dimensions),
        _ => return None,
    };
    let size = coordinates.components() as u8;
    let plain_size = if shadow { 3 } else { dimensions };
    let size_fits = if projective {
        target != SamplerTarget::CubeMap && (size == 4 || size == plain_size + 1)
    } else {
        size == plain_size
    };
    let fits = *sampler == DataType::Sampler { target, shadow }
        && size_fits
        && converts(*coordinates, DataType::Float(size), language)
        && rest.iter().all(|&argument| converts(argument, DataType::Float(each), language));
    fits.then_some(TextureFunction { target, shadow, projective, level, coordinates: size })
}
