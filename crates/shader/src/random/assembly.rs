//! Random assembly programs. In a template `@s` is a source within -2..=2 and `@w` one of whole numbers, each with a
//! swizzle, `@1` is one component of the first kind, `@c` a component's letter, and `@d` a destination. `t` is scratch.

use super::{choose, fill};
use crate::Stage;

const COMMON: &[&str] = &[
    "MOV @d, @s;",
    "ABS @d, @s;",
    "MIN @d, @s, @s;",
    "MAX @d, @s, @s;",
    "ADD t, @s, @s; MUL @d, t, 0.5;",
    "SUB t, @s, @s; MUL @d, t, 0.5;",
    "MAD t, @s, @s, @s; MUL @d, t, 0.2;",
    "DP3 t, @s, @s; MUL @d, t, 0.1;",
    "DP4 t, @s, @s; MUL @d, t, 0.1;",
    "DPH t, @s, @s; MUL @d, t, 0.1;",
    "DST t, @s, @s; MUL @d, t, 0.25;",
    "XPD t, @s, @s; MUL @d, t.xyzx, 0.125;",
    "EX2 t, @1; MUL @d, t, 0.25;",
    "ADD t, @s, 4; LG2 t, t.@c; MUL @d, t, 0.5;",
    "ADD t, @s, 4; RCP @d, t.@c;",
    "SUB t, @s, 4; RSQ @d, t.@c;",
    "MAD t, @s, 0.25, 1; POW @d, t.x, t.y;",
    "SLT @d, @w, @w;",
    "SGE @d, @w, @w;",
    "MUL t, @w, 0.25; FRC @d, t;",
    "MUL t, @w, 0.25; FLR @d, t;",
    "SWZ @d, r0, -@c, 0, 1, @c;",
    "MAD t, @s, 0.25, 1; SUB t.x, @w, 3; LIT t, t; MUL @d, t, 0.25;",
];
const VERTEX: &[&str] =
    &["ARL a.x, W.@c; MOV @d, table[a.x];", "ARL a.x, W.@c; MAX @d, table[a.x - 2], table[a.x + 1].yxwz;"];
const FRAGMENT: &[&str] = &[
    "SIN @d, @1;",
    "COS_SAT @d, @1;",
    "SCS t.xy, @1; MOV @d, t.xyxy;",
    "MOV_SAT t, @s; LRP @d, t, @s, @s;",
    "SUB t, @w, @w; CMP @d, t, @s, @s;",
    "ADD_SAT @d, @s, @s;",
    "ADD t, @w, @w; SUB t, t, 0.5; KIL t.@c;",
];
const INSTRUCTIONS: usize = 24;

pub fn assembly(seed: u64, stage: Stage) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let (start, input, output, own) = match stage {
        Stage::Vertex => ("!!ARBvp1.0\nADDRESS a;", "vertex", "texcoord", VERTEX),
        Stage::Fragment => ("!!ARBfp1.0\nOPTION ARB_draw_buffers;", "fragment", "color", FRAGMENT),
    };
    let mut text = format!(
        "{start}\nATTRIB W = {input}.texcoord[0];\nATTRIB S = {input}.texcoord[1];\nTEMP t, r0, r1, r2;\n\
         PARAM table[] = {{ 0.5, {{-1, 0.25}}, program.local[1], {{0.1, 0.2, 0.3, 0.4}}, -1.5, {{1, 0, -0.5}} }};\n\
         MOV r0, S;\nMOV r1, S.yzwx;\nMOV r2, table[2];\n"
    );
    for _ in 0..INSTRUCTIONS {
        let templates = if random.u8(0..4) == 0 { own } else { COMMON };
        text += &expand(choose(&mut random, templates), &mut random);
        text.push('\n');
    }
    let position = if stage == Stage::Vertex { "MOV result.position, r2;\n" } else { "" };
    text + &format!("{position}MOV result.{output}[0], r0;\nADD result.{output}[1], r1, r2;\nEND\n")
}

fn expand(template: &str, random: &mut fastrand::Rng) -> String {
    fill(template, |letter| {
        let choices: &[&str] = match letter {
            's' => &["@r", "-@r", "@r.@c", "@r.@c@c@c@c"],
            'r' => &["r0", "r1", "r2", "r0", "r1", "r2", "S", "program.local[1]", "table[3]", "{0, 1, -1, 0.5}"],
            'w' => &["W", "W.@c@c@c@c", "program.local[0].@c"],
            '1' => &["@r.@c", "-@r.@c"],
            'c' => &["x", "y", "z", "w"],
            'd' => &["r0@m", "r1@m", "r2@m"],
            _ => &["", "", ".x", ".yz", ".xyw"],
        };
        expand(choose(random, choices), random)
    })
}
