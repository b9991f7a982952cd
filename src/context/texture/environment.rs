//! Texture environments (section 3.8.13), with the other targets of `glTexEnv`.

use super::NO_COORDINATES;
use crate::context::{Context, Dirty};
use crate::fragment::{
    CombineFunction, CombineOperand, CombineSource, Combiner, Environment, EnvironmentMode, TEXTURE_UNITS,
};
use crate::gl::{self, Error, GLenum, Params, Result, Tokens, Value, numbered, require};

const MODES: Tokens<EnvironmentMode> = Tokens::new(
    "the environment mode is unknown",
    &[
        (gl::MODULATE, EnvironmentMode::Modulate),
        (gl::REPLACE, EnvironmentMode::Replace),
        (gl::DECAL, EnvironmentMode::Decal),
        (gl::BLEND, EnvironmentMode::Blend),
        (gl::ADD, EnvironmentMode::Add),
        (gl::COMBINE, EnvironmentMode::Combine),
        (gl::REPLACE_EXT, EnvironmentMode::Replace),
    ],
);

/// The functions of a combiner. Alpha takes the first nine.
const FUNCTIONS: Tokens<CombineFunction> = Tokens::new(
    "the combiner function is unknown",
    &[
        (gl::REPLACE, CombineFunction::Replace),
        (gl::MODULATE, CombineFunction::Modulate),
        (gl::ADD, CombineFunction::Add),
        (gl::ADD_SIGNED, CombineFunction::AddSigned),
        (gl::INTERPOLATE, CombineFunction::Interpolate),
        (gl::SUBTRACT, CombineFunction::Subtract),
        (gl::MODULATE_ADD_ATI, CombineFunction::ModulateAdd),
        (gl::MODULATE_SIGNED_ADD_ATI, CombineFunction::ModulateSignedAdd),
        (gl::MODULATE_SUBTRACT_ATI, CombineFunction::ModulateSubtract),
        (gl::DOT3_RGB, CombineFunction::Dot3Rgb),
        (gl::DOT3_RGBA, CombineFunction::Dot3Rgba),
        (gl::DOT3_RGB_EXT, CombineFunction::UnscaledDot3Rgb),
        (gl::DOT3_RGBA_EXT, CombineFunction::UnscaledDot3Rgba),
    ],
);

/// The operands of a combiner. Alpha takes the first two.
const OPERANDS: Tokens<CombineOperand> = Tokens::new(
    "the combiner operand is unknown",
    &[
        (gl::SRC_ALPHA, CombineOperand::Alpha),
        (gl::ONE_MINUS_SRC_ALPHA, CombineOperand::OneMinusAlpha),
        (gl::SRC_COLOR, CombineOperand::Color),
        (gl::ONE_MINUS_SRC_COLOR, CombineOperand::OneMinusColor),
    ],
);

/// The sources of a combiner, but for the numbered units.
const SOURCES: Tokens<CombineSource> = Tokens::new(
    "the combiner source is unknown",
    &[
        (gl::TEXTURE, CombineSource::Texture),
        (gl::CONSTANT, CombineSource::Constant),
        (gl::PRIMARY_COLOR, CombineSource::Primary),
        (gl::PREVIOUS, CombineSource::Previous),
        (gl::ZERO, CombineSource::Zero),
        (gl::ONE, CombineSource::One),
    ],
);

/// A variable of a combiner.
enum CombinerField {
    Function,
    Source(usize),
    Operand(usize),
    Scale,
}

/// The combiner that `pname` belongs to, whether that is alpha's, and which of its variables it names.
fn field(environment: &mut Environment, pname: GLenum) -> Result<(&mut Combiner, bool, CombinerField)> {
    let (alpha, field) = match pname {
        gl::COMBINE_RGB => (false, CombinerField::Function),
        gl::COMBINE_ALPHA => (true, CombinerField::Function),
        gl::RGB_SCALE => (false, CombinerField::Scale),
        gl::ALPHA_SCALE => (true, CombinerField::Scale),
        gl::SRC0_RGB..=gl::SRC2_RGB => (false, CombinerField::Source((pname - gl::SRC0_RGB) as usize)),
        gl::SRC0_ALPHA..=gl::SRC2_ALPHA => (true, CombinerField::Source((pname - gl::SRC0_ALPHA) as usize)),
        gl::OPERAND0_RGB..=gl::OPERAND2_RGB => (false, CombinerField::Operand((pname - gl::OPERAND0_RGB) as usize)),
        _ => (true, CombinerField::Operand(numbered(pname, gl::OPERAND0_ALPHA, 3, "the parameter is unknown")?)),
    };
    Ok((if alpha { &mut environment.alpha } else { &mut environment.rgb }, alpha, field))
}

fn set_combiner(environment: &mut Environment, pname: GLenum, params: &Params) -> Result {
    let (combiner, alpha, field) = field(environment, pname)?;
    let token = params.token();
    match field {
        CombinerField::Function => {
            combiner.function =
                if alpha { Tokens::new("this function cannot combine alpha", &FUNCTIONS.0[..9]) } else { FUNCTIONS }
                    .parse(token)?
        }
        CombinerField::Operand(n) => {
            combiner.operands[n] =
                if alpha { Tokens::new("the operand is not an alpha", &OPERANDS.0[..2]) } else { OPERANDS }
                    .parse(token)?
        }
        CombinerField::Source(n) => {
            let unit = numbered(token, gl::TEXTURE0, TEXTURE_UNITS, "the combiner source is unknown")
                .map(|unit| CombineSource::Unit(unit as u8));
            combiner.sources[n] = unit.or(SOURCES.parse(token))?;
        }
        CombinerField::Scale => {
            let shift = [1.0, 2.0, 4.0].iter().position(|&scale| scale == params.float());
            combiner.shift = shift.ok_or(Error::InvalidValue("the scale is not 1, 2 or 4"))? as u8;
        }
    }
    Ok(())
}

fn combiner_value(environment: &mut Environment, pname: GLenum) -> Result<Value> {
    let (combiner, _, field) = field(environment, pname)?;
    let value = match field {
        CombinerField::Function => FUNCTIONS.token(combiner.function),
        CombinerField::Operand(n) => OPERANDS.token(combiner.operands[n]),
        CombinerField::Source(n) => match combiner.sources[n] {
            CombineSource::Unit(unit) => gl::TEXTURE0 + u32::from(unit),
            source => SOURCES.token(source),
        },
        CombinerField::Scale => 1 << combiner.shift,
    };
    Ok(value.into())
}

impl Context {
    /// gl: `TexEnv{i,f}{,v}`
    pub fn tex_env(&mut self, target: GLenum, pname: GLenum, params: Params) -> Result {
        let active = self.textures.active_unit;
        let unit = &mut self.textures.units[active];
        let before = (unit.environment, unit.lod_bias);
        match (target, pname) {
            (gl::TEXTURE_ENV, gl::TEXTURE_ENV_MODE) => unit.environment.mode = MODES.parse(params.token())?,
            (gl::TEXTURE_ENV, gl::TEXTURE_ENV_COLOR) => unit.environment.color = params.rgba(),
            (gl::TEXTURE_ENV, _) => set_combiner(&mut unit.environment, pname, &params)?,
            (gl::TEXTURE_FILTER_CONTROL, gl::TEXTURE_LOD_BIAS) => unit.lod_bias = params.float(),
            (gl::POINT_SPRITE, gl::COORD_REPLACE) => {
                require(params.token() <= 1, Error::InvalidValue("the value is neither true nor false"))?;
                require(active < TEXTURE_UNITS, NO_COORDINATES)?;
                let units = &mut self.raster.state.sprite_coordinates;
                *units = *units & !(1 << active) | u8::from(params.boolean()) << active;
                self.mark(Dirty::RASTER);
                return Ok(());
            }
            _ => return Err(Error::InvalidEnum("the target or the parameter is unknown")),
        }
        if before != (unit.environment, unit.lod_bias) {
            self.mark(Dirty::TEXTURE);
        }
        Ok(())
    }

    /// gl: `GetTexEnv{i,f}v`
    pub fn get_tex_env(&mut self, target: GLenum, pname: GLenum) -> Result<Value> {
        let active = self.textures.active_unit;
        let unit = &mut self.textures.units[active];
        Ok(match (target, pname) {
            (gl::TEXTURE_ENV, gl::TEXTURE_ENV_MODE) => MODES.token(unit.environment.mode).into(),
            (gl::TEXTURE_ENV, gl::TEXTURE_ENV_COLOR) => {
                let color = unit.environment.color;
                self.queried_color(color)
            }
            (gl::TEXTURE_ENV, _) => combiner_value(&mut unit.environment, pname)?,
            (gl::TEXTURE_FILTER_CONTROL, gl::TEXTURE_LOD_BIAS) => unit.lod_bias.into(),
            (gl::POINT_SPRITE, gl::COORD_REPLACE) if active >= TEXTURE_UNITS => return Err(NO_COORDINATES),
            (gl::POINT_SPRITE, gl::COORD_REPLACE) => (self.raster.state.sprite_coordinates >> active & 1 == 1).into(),
            _ => return Err(Error::InvalidEnum("the target or the parameter is unknown")),
        })
    }
}
