//! Random GLSL, grown from templates. In a template `@f` is a float, `@v` a vector of four, `@i` an integer from 0 to 7,
//! `@x` one from 0 to 3, `@b` a Boolean, `@s` some statements, and `@l` the body of a loop. `@F`, `@V` and `@I` can be
//! assigned to, `@c` is a component's letter, `@d` a digit below 4, and `@n` a number.

use super::{choose, fill};
use crate::Stage;

const FLOAT_LEAVES: &[&str] = &["f0", "f1", "f2", "g", "@n", "v0.@c", "v1.@c", "smooth.@c", "S.@c", "a[@d]", "pair.f"];
const FLOATS: &[&str] = &[
    "((@f + @f) * 0.5)",
    "((@f - @f) * 0.5)",
    "(@f * @f * 0.25)",
    "(-@f)",
    "((-@f - @f) * 0.5)",
    "((-@f + -@f) * 0.5)",
    "((-@f - -@f) * 0.5)",
    "(@f / (3.0 + abs(@f)))",
    "(0.5 - @f * 0.75)",
    "(@f * 0.5 + @f * @f * 0.25)",
    "sin(@f)",
    "cos(@f)",
    "atan(@f)",
    "asin(@f * 0.3)",
    "min(@f, @f)",
    "max(@f, @f)",
    "clamp(@f, 0.0, 1.0)",
    "clamp(@f, -0.5, abs(@f))",
    "mix(@f, @f, 0.5 + 0.125 * @f)",
    "exp2(@f * 0.5)",
    "log2(2.5 + @f * 0.5)",
    "sqrt(2.0 + @f * 0.5)",
    "inversesqrt(3.0 + @f)",
    "pow(1.0 + @f * 0.25, 1.0 + @f * 0.25)",
    "smoothstep(-2.0, 1.5, @f)",
    "(dot(@v, @v) * 0.125)",
    "max(dot((@v).xyz, (@v).zyx), 0.0) * 0.125",
    "length(@v) * 0.25",
    "(float(@i) * 0.25)",
    "(@b ? @f : @f)",
    "a[@x]",
    "(@v)[@x]",
    "table[@i]",
    "weights[@x].@c",
    "fract(float(@i) * 0.25)",
];
const VECTOR_LEAVES: &[&str] = &["v0", "v1", "smooth", "S", "pair.v", "v0.@c@c@c@c"];
const VECTORS: &[&str] = &[
    "vec4(@f, @f, @f, @f)",
    "vec4(@f)",
    "((@v + @v) * 0.5)",
    "(@v * @f * 0.25)",
    "(@v).@c@c@c@c",
    "(@b ? @v : @v)",
    "(mat4(smooth, weights[0], weights[1], smooth.wzyx) * @v * 0.125)",
    "(@v * mat4(v0, v1, S, smooth) * 0.0625)",
    "vec4(normalize((@v).xyz + vec3(0.0, 0.0, 4.0)), @f)",
    "vec4(cross((@v).xyz, (@v).wxy) * 0.125, @f)",
    "weights[@x]",
    "mix(@v, @v, 0.25)",
    "(-@v)",
    "(@v / (3.0 + abs(@f)))",
    "(reflect(-@v, S * 0.25) * 0.5)",
    "normalize(-(@v + 3.0))",
    "vec4(mat3(smooth.xyz, S.xyz, smooth.yzw) * (@v).xyz * 0.25, 1.0)",
];
const INTEGER_LEAVES: &[&str] = &["i0", "i1", "k", "@d", "int(W.@c)", "int(whole.@c)"];
const INTEGERS: &[&str] = &[
    "int(mod(float(@i + @i), 8.0))",
    "(@i * @i / 7)",
    "(7 - @i)",
    "(@i / 2)",
    "(@b ? @i : @i)",
    "int(floor(float(@i) * 0.75))",
    "int(@b)",
];
const BOOLEAN_LEAVES: &[&str] =
    &["(@i < @i)", "(@i == @i)", "(@i != 0)", "(@i >= @d)", "(k <= @i)", "(whole.@c > 3.0)"];
const BOOLEANS: &[&str] =
    &["(@b && @b)", "(@b || @b)", "(@b ^^ @b)", "(!@b)", "any(lessThan(ivec2(@i, @i), ivec2(3)))"];
const ASSIGNMENTS: &[&str] = &[
    "@F = @f;",
    "@F = @f;",
    "@V = @v;",
    "@I = @i;",
    "a[@x] = @f;",
    "v0[@x] = @f;",
    "v1.zx = (@v).xy;",
    "{ float t = f0; f0 = f1; f1 = t; }",
];
const COMPOUNDS: &[&str] = &[
    "if (@b) { @s }",
    "if (@b) { @s } else { @s }",
    "if (@b) { @s } else if (@b) { @s } else { @s }",
    "for (int k = 0; k < @d; k++) { @l }",
    "for (int k = 0; k < 3; ++k) { @l }",
    "for (int k = @x; k > 0; k--) { @l }",
    "for (int k = 0; k < int(whole.@c) / 2; k++) { @l }",
    "{ int k = 0; while (k++ < 3 && @b) { @l } }",
    "{ int k = 0; do { @l } while (++k < 3 && @b); }",
    "{ int k = 0; while (true) { if (++k > 3) break; @l } }",
];
const DECLARATIONS: &str = "#version 120
uniform vec4 whole, smooth;
uniform vec4 weights[4] = vec4[](vec4(0.5), vec4(0.25, -0.5, 1, 0), vec4(-1, 0, 0.75, 0.125), vec4(1, 0.5, -0.25, -1));
const float table[8] = float[](0.1, -0.7, 1.3, 0.4, -1.9, 0.0, 0.8, -0.2);
struct Pair { float f; vec4 v; };
float g = 0.5;
int k = 1;
";
const LOCALS: &str = "float f1 = S.y, f2 = smooth.x; vec4 v1 = smooth; int i1 = int(W.y); float a[4] = float[](S.x, 0.5, S.z, smooth.y); \
     Pair pair = Pair(S.w, smooth.yzwx);";
const FUNCTIONS: usize = 2;

struct Generator {
    random: fastrand::Rng,
    stage: Stage,
    /// The number of the function that is being written, which may call those before it. `main` is the last.
    function: usize,
    in_loop: bool,
}

/// A shader of version 1.20.
pub fn glsl(seed: u64, stage: Stage) -> String {
    let mut generator = Generator { random: fastrand::Rng::with_seed(seed), stage, function: 0, in_loop: false };
    let (input, output) = match stage {
        Stage::Vertex => (["gl_MultiTexCoord0", "gl_MultiTexCoord1"], "gl_TexCoord"),
        Stage::Fragment => (["gl_TexCoord[0]", "gl_TexCoord[1]"], "gl_FragData"),
    };
    let mut text = format!("{DECLARATIONS}#define W {}\n#define S {}\n", input[0], input[1]);
    for function in 0..FUNCTIONS {
        let body = generator.expand("@s return @f;", 4, 2);
        text += &format!("float call{function}(float f0, inout vec4 v0, int i0) {{\n{LOCALS}\n{body}\n}}\n");
        generator.function += 1;
    }
    let position = if stage == Stage::Vertex { "gl_Position = v1;" } else { "" };
    let results = format!(
        "{position} {output}[0] = (v0 + v1 + pair.v + vec4(a[0], a[1], a[2], a[3])) * 0.25; \
         {output}[1] = vec4(f0 + pair.f, f1 + g, f2, i0 * 8 + i1);"
    );
    let body = generator.expand("@s @s", 4, 3);
    text + &format!(
        "#define FINISH {results}\nvoid main() {{\nfloat f0 = S.x; vec4 v0 = S; int i0 = int(W.x);\n{LOCALS}\n{body}\nFINISH\n}}\n"
    )
}

impl Generator {
    /// `depth` bounds the nesting of expressions, and `nesting` that of statements.
    fn expand(&mut self, template: &str, depth: u32, nesting: u32) -> String {
        fill(template, |letter| match letter {
            'f' => self.expression(FLOAT_LEAVES, FLOATS, depth),
            'v' => self.expression(VECTOR_LEAVES, VECTORS, depth),
            'i' => self.expression(INTEGER_LEAVES, INTEGERS, depth),
            'b' => self.expression(BOOLEAN_LEAVES, BOOLEANS, depth),
            'x' => self.expand("(@i / 2)", depth, 0),
            'F' => choose(&mut self.random, &["f0", "f1", "f2", "g", "pair.f"]).to_owned(),
            'V' => choose(&mut self.random, &["v0", "v1", "pair.v"]).to_owned(),
            'I' => choose(&mut self.random, &["i0", "i1"]).to_owned(),
            'c' => choose(&mut self.random, &["x", "y", "z", "w"]).to_owned(),
            'd' => self.random.u8(0..4).to_string(),
            'n' => choose(&mut self.random, &["0.0", "1.0", "(-1.0)", "0.5", "0.3", "(-1.7)"]).to_owned(),
            _ => {
                let was_in_loop = self.in_loop;
                self.in_loop |= letter == 'l';
                let statements: Vec<String> =
                    (0..self.random.u8(1..4)).map(|_| self.statement(depth, nesting)).collect();
                self.in_loop = was_in_loop;
                statements.join("\n")
            }
        })
    }

    fn expression(&mut self, leaves: &[&str], others: &[&str], depth: u32) -> String {
        let is_leaf = depth == 0 || self.random.u8(0..3) == 0;
        let template = choose(&mut self.random, if is_leaf { leaves } else { others });
        self.expand(template, depth / 2, 0)
    }

    fn statement(&mut self, depth: u32, nesting: u32) -> String {
        let leave = if self.function == FUNCTIONS { "{ FINISH return; }" } else { "return @f;" };
        let template = match self.random.u8(0..20) {
            0..7 if nesting > 0 => choose(&mut self.random, COMPOUNDS).to_owned(),
            7..10 if self.in_loop => {
                let jumps =
                    ["if (@b) break;", "if (@b) continue;", "if (@b) { @F = @f; break; }", "break;", "continue;"];
                choose(&mut self.random, &jumps).to_owned()
            }
            10 => format!("if (@b) {leave}"),
            11 if self.stage == Stage::Fragment => "if (@b && @i == 2) discard;".to_owned(),
            12 | 13 if self.function > 0 => format!("@F = call{}(@f, @V, @i);", self.random.usize(..self.function)),
            _ => choose(&mut self.random, ASSIGNMENTS).to_owned(),
        };
        self.expand(&template, depth, nesting.saturating_sub(1))
    }
}
