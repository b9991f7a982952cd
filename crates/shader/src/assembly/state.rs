//! Bindings to the state of the context (section 2.14.3.2 of `ARB_vertex_program`).

use super::Assembled;
use super::binding::FACES;
use super::scanner::Scanner;
use crate::{Face, LightProperty, MaterialProperty, Stage, StateMatrix, StateVector, limits};

/// The first three have products with a light's.
const MATERIAL: [(&str, MaterialProperty); 5] = [
    ("ambient", MaterialProperty::Ambient),
    ("diffuse", MaterialProperty::Diffuse),
    ("specular", MaterialProperty::Specular),
    ("emission", MaterialProperty::Emission),
    ("shininess", MaterialProperty::Shininess),
];
const LIGHT: [(&str, LightProperty); 7] = [
    ("ambient", LightProperty::Ambient),
    ("diffuse", LightProperty::Diffuse),
    ("specular", LightProperty::Specular),
    ("position", LightProperty::Position),
    ("attenuation", LightProperty::Attenuation),
    ("spot", LightProperty::SpotDirection),
    ("half", LightProperty::HalfVector),
];

fn face(scanner: &mut Scanner) -> Face {
    scanner.optional_member(&FACES).unwrap_or(Face::Front)
}

/// Reads what follows `state`. With `several` a matrix may give more than one row.
pub fn state_binding(scanner: &mut Scanner, stage: Stage, several: bool) -> Assembled<Vec<StateVector>> {
    scanner.expect(".")?;
    let start = *scanner;
    Ok(vec![match (scanner.advance(), stage) {
        ("matrix", _) => return matrix_rows(scanner, several),
        ("material", _) => StateVector::Material(face(scanner), scanner.member(&MATERIAL)?),
        ("light", _) => {
            let light = scanner.index(limits::LIGHTS)?;
            let property = scanner.member(&LIGHT)?;
            if property == LightProperty::SpotDirection {
                scanner.member(&[("direction", ())])?;
            }
            StateVector::Light(light, property)
        }
        ("lightmodel", _) => match scanner.optional_member(&FACES) {
            Some(face) => scanner.member(&[("scenecolor", StateVector::SceneColor(face))])?,
            None => scanner.member(&[
                ("ambient", StateVector::LightModelAmbient),
                ("scenecolor", StateVector::SceneColor(Face::Front)),
            ])?,
        },
        ("lightprod", _) => {
            StateVector::LightProduct(scanner.index(limits::LIGHTS)?, face(scanner), scanner.member(&MATERIAL[..3])?)
        }
        ("fog", _) => scanner.member(&[("color", StateVector::FogColor), ("params", StateVector::FogParameters)])?,
        ("texgen", Stage::Vertex) => {
            let unit = scanner.optional_index(limits::TEXTURE_COORDS)?;
            let in_eye_space = scanner.member(&[("eye", true), ("object", false)])?;
            let coordinate = scanner.member(&[("s", 0), ("t", 1), ("r", 2), ("q", 3)])?;
            if in_eye_space {
                StateVector::EyePlane { unit, coordinate }
            } else {
                StateVector::ObjectPlane { unit, coordinate }
            }
        }
        ("clip", Stage::Vertex) => {
            let plane = scanner.index(limits::CLIP_PLANES)?;
            scanner.member(&[("plane", StateVector::ClipPlane(plane))])?
        }
        ("point", Stage::Vertex) => {
            scanner.member(&[("size", StateVector::PointSize), ("attenuation", StateVector::PointAttenuation)])?
        }
        ("texenv", Stage::Fragment) => {
            let unit = scanner.optional_index(limits::TEXTURE_UNITS)?;
            scanner.member(&[("color", StateVector::TextureEnvColor(unit))])?
        }
        ("depth", Stage::Fragment) => scanner.member(&[("range", StateVector::DepthRange)])?,
        _ => return start.unexpected("state that this kind of program can read"),
    }])
}

fn matrix_rows(scanner: &mut Scanner, several: bool) -> Assembled<Vec<StateVector>> {
    scanner.expect(".")?;
    let start = *scanner;
    let matrix = match scanner.advance() {
        "modelview" => scanner.optional_index(1).map(|_| StateMatrix::ModelView)?,
        "projection" => StateMatrix::Projection,
        "mvp" => StateMatrix::ModelViewProjection,
        "texture" => StateMatrix::Texture(scanner.optional_index(limits::TEXTURE_COORDS)?),
        "program" => StateMatrix::Program(scanner.index(limits::PROGRAM_MATRICES)?),
        _ => return start.unexpected("modelview, projection, mvp, texture or program"),
    };
    let modifiers = [("inverse", (true, false)), ("transpose", (false, true)), ("invtrans", (true, true))];
    let (inverse, transpose) = scanner.optional_member(&modifiers).unwrap_or_default();
    let rows = if several && scanner.peek() != "." {
        0..=3
    } else {
        scanner.member(&[("row", ())])?;
        scanner.range(4, several)?
    };
    Ok(rows.map(|row| StateVector::MatrixRow { matrix, inverse, transpose, row: row as u8 }).collect())
}
