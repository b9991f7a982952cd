//! Seeded random programs, for tests that compare two ways of running them.
//!
//! The programs are well conditioned, so that a comparison needs no luck. Every decision (a branch, an index, a floor)
//! rests on small whole numbers, which all ways compute exactly. The other values stay within -2..=2, and pass only
//! through continuous functions, so results differ by less than [`TOLERANCE`].
//!
//! That needs inputs from [`inputs`]. A program reads them as texture coordinates 0 and 1, and two more such vectors as
//! the GLSL uniforms `whole` and `smooth`, or as `program.local[0]` and `[1]`. It samples no texture. A vertex program
//! writes the position and texture coordinates 0 and 1, and a fragment program draw buffers 0 and 1.

mod assembly;
mod glsl;

pub use assembly::assembly;
pub use glsl::glsl;

pub const TOLERANCE: f32 = 2e-3;

/// A vector of whole numbers from 0 to 7, and one of any numbers from -1 to 1.
pub fn inputs(seed: u64) -> [[f32; 4]; 2] {
    let mut random = fastrand::Rng::with_seed(seed);
    [[(); 4].map(|()| random.u8(0..8).into()), [(); 4].map(|()| random.f32() * 2.0 - 1.0)]
}

/// Replaces each `@` and the letter after it with what `expand` gives for that letter.
fn fill(template: &str, mut expand: impl FnMut(char) -> String) -> String {
    let mut text = String::new();
    let mut characters = template.chars();
    while let Some(character) = characters.next() {
        match character {
            '@' => text.extend(characters.next().map(&mut expand)),
            _ => text.push(character),
        }
    }
    text
}

fn choose<'a>(random: &mut fastrand::Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}
