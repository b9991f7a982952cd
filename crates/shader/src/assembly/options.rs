//! `OPTION` statements, and the code that they add.

use std::f32::consts::LOG2_E;

use super::{Assembled, Assembler};
use crate::ssa::Value;
use crate::{Input, Output, Stage, StateVector, Unary};

#[derive(Default)]
pub struct Options {
    pub position_invariant: bool,
    pub draw_buffers: bool,
    pub shadow: bool,
    fog: Option<FogMode>,
    /// The precision hint, which changes nothing here.
    nicest: Option<bool>,
}

#[derive(Clone, Copy, PartialEq)]
enum FogMode {
    Linear,
    Exp,
    Exp2,
}

impl Assembler<'_> {
    pub(super) fn option(&mut self) -> Assembled {
        fn conflicts<T: PartialEq + Copy>(setting: &mut Option<T>, value: T) -> bool {
            *setting.get_or_insert(value) != value
        }
        let options = &mut self.options;
        let mut conflict = false;
        match (self.stage, self.scanner.peek()) {
            (Stage::Vertex, "ARB_position_invariant") => options.position_invariant = true,
            (Stage::Fragment, "ARB_draw_buffers" | "ATI_draw_buffers") => options.draw_buffers = true,
            (Stage::Fragment, "ARB_fragment_program_shadow") => options.shadow = true,
            (Stage::Fragment, "ARB_fog_linear") => conflict = conflicts(&mut options.fog, FogMode::Linear),
            (Stage::Fragment, "ARB_fog_exp") => conflict = conflicts(&mut options.fog, FogMode::Exp),
            (Stage::Fragment, "ARB_fog_exp2") => conflict = conflicts(&mut options.fog, FogMode::Exp2),
            (Stage::Fragment, "ARB_precision_hint_fastest") => conflict = conflicts(&mut options.nicest, false),
            (Stage::Fragment, "ARB_precision_hint_nicest") => conflict = conflicts(&mut options.nicest, true),
            _ => return self.scanner.unexpected("an option that is supported"),
        }
        if conflict {
            return self.scanner.error("the option conflicts with an earlier one");
        }
        self.scanner.advance();
        Ok(())
    }

    pub(super) fn apply_options(&mut self) {
        if self.options.position_invariant {
            self.results.insert(Output::Position, self.graph.fixed_function_position());
        }
        let Some(mode) = self.options.fog else { return };
        let factor = self.fog_factor(mode);
        let fog_color = self.graph.state(StateVector::FogColor);
        for (_, color) in self.results.iter_mut().filter(|(output, _)| **output != Output::Depth) {
            for (component, fog) in color[..3].iter_mut().zip(fog_color) {
                let clamped = self.graph.unary(Unary::Saturate, *component);
                *component = self.graph.mix(fog, clamped, factor);
            }
        }
    }

    /// Section 3.10 of OpenGL 2.1.
    fn fog_factor(&mut self, mode: FogMode) -> Value {
        let graph = &mut self.graph;
        let [distance, ..] = graph.input(Input::FogCoord);
        let [density, _, end, scale] = graph.state(StateVector::FogParameters);
        let factor = if mode == FogMode::Linear {
            let remaining = graph.subtract(end, distance);
            graph.multiply(remaining, scale)
        } else {
            let thickness = graph.multiply(distance, density);
            let thickness = if mode == FogMode::Exp2 { graph.multiply(thickness, thickness) } else { thickness };
            let exponent = graph.scale(thickness, -LOG2_E);
            graph.unary(Unary::Exp2, exponent)
        };
        graph.unary(Unary::Saturate, factor)
    }
}
