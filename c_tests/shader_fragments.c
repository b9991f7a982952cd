/* Fragment shaders: their inputs, texture lookups, control flow and outputs. */
// env: EVERGL_THREADS=1
// env: EVERGL_THREADS=3 EVERGL_SIMD=baseline
#include "shaders.h"

TEST(fixed_function_feeds_a_fragment_shader) {
    pixel_projection();
    use_shaders(NULL, GLSL(void main() {
        gl_FragColor = vec4(gl_Color.r + gl_SecondaryColor.r, gl_TexCoord[5].t, gl_FogFragCoord, 1);
    }));
    glColor3f(0.25f, 0, 0);
    glSecondaryColor3f(0.5f, 0, 0);
    glMultiTexCoord2f(GL_TEXTURE5, 0, 0.25f);
    glActiveTexture(GL_TEXTURE5);
    glMatrixMode(GL_TEXTURE);
    glScalef(1, 2, 1);
    glFogi(GL_FOG_COORD_SRC, GL_FOG_COORD);
    glFogCoordf(1);
    glRecti(0, 0, 8, 8);
    CHECK_RECT(0, 0, 8, 8, 191, 128, 255);
}

TEST(a_vertex_shader_feeds_texturing_and_fog) {
    solid_texture(255, 255, 0);
    glEnable(GL_TEXTURE_2D);
    glEnable(GL_FOG);
    glFogi(GL_FOG_MODE, GL_LINEAR);
    glFogfv(GL_FOG_COLOR, (const GLfloat[]){0, 0, 1, 1});
    use_shaders(GLSL(void main() {
        gl_Position = gl_Vertex;
        gl_FrontColor = vec4(1, 0, 1, 1);
        gl_TexCoord[0] = vec4(0.5, 0.5, 0, 1);
        gl_FogFragCoord = 0.25;
    }), NULL);
    glRectf(-1, -1, 1, 1);
    CHECK_RECT(0, 0, 64, 64, 191, 0, 64);
}

TEST(flat_shading_applies_to_colours_alone_even_when_clipped) {
    use_shaders(PLAIN_VERTEX_SHADER, GLSL(void main() { gl_FragColor = vec4(gl_Color.rg, gl_TexCoord[0].s, 1); }));
    glShadeModel(GL_FLAT);
    glBegin(GL_TRIANGLES);
    glColor3f(1, 0, 0);
    glVertex3f(-1, -1, 0);
    glVertex3f(-1, 3, -2);
    glColor3f(0, 1, 0);
    glTexCoord1f(2);
    glVertex3f(3, -1, 0);
    glEnd();
    CHECK_RECT(16, 0, 1, 64, 0, 255, 66);
}

TEST(frag_coord_has_the_pixel_the_depth_and_the_reciprocal_of_w, .width = 128, .height = 128) {
    use_shaders(GLSL(void main() { gl_Position = vec4(gl_Vertex.xy, 0.5, 1) * 4.0; }),
                GLSL(void main() { gl_FragColor = gl_FragCoord * vec4(1.0 / 255.0, 2.0 / 255.0, 1, 1); }));
    glRectf(-1, -1, 1, 1);
    pixel_tolerance = 1;
    CHECK_PIXEL_RGBA(100, 70, 100, 141, 191, 64);
}

TEST(derivatives_hold_at_the_edges_of_tiny_triangles) {
    pixel_projection();
    use_shaders(GLSL(varying vec2 place; void main() {
        gl_Position = ftransform();
        place = gl_Vertex.xy;
    }), GLSL(varying vec2 place; void main() {
        gl_FragColor = vec4(dFdx(place.x * 0.5), dFdy(place.x + place.y * 0.25), fwidth(place.x), 1);
    }));
    for (int i = 0; i < 32 * 32; i++) glRecti(i % 32, i / 32, i % 32 + 1, i / 32 + 1);
    CHECK_RECT(0, 0, 32, 32, 128, 64, 255);
}

/* Level n of the texture has n / 4 as its red. */
static void make_mipmaps(void) {
    static GLubyte texels[16 * 16][4];
    for (int level = 0; level <= 4; level++) {
        for (int i = 0; i < COUNT(texels); i++) texels[i][0] = 255 * level / 4;
        glTexImage2D(GL_TEXTURE_2D, level, GL_RGB, 16 >> level, 16 >> level, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    }
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST);
}

TEST(each_kind_of_lookup_finds_its_level) {
    const struct {
        const char *lookup;
        int level;
    } rows[] = {
        {"texture2D(image, gl_TexCoord[0].st)", 1},
        {"texture2DProj(image, gl_TexCoord[0])", 1},
        {"texture2D(image, gl_TexCoord[0].st * 4.0)", 3},
        {"texture2D(image, gl_TexCoord[0].st, 1.0)", 2},
        {"texture2DLod(image, gl_TexCoord[0].st, 4.0)", 4},
        {"texture2DGradARB(image, gl_TexCoord[0].st, vec2(0.25, 0), vec2(0))", 2},
    };
    pixel_projection();
    make_mipmaps();
    for (int i = 0; i < COUNT(rows); i++) {
        char source[256];
        snprintf(source, sizeof source,
                 "#extension GL_ARB_shader_texture_lod : require\n"
                 "uniform sampler2D image; void main() { gl_FragColor = %s; }",
                 rows[i].lookup);
        note("%s", rows[i].lookup);
        use_shaders(PLAIN_VERTEX_SHADER, source);
        textured_rect(0, 0, 8, 8);
        /* The same scale in primitives of one pixel, whose fragments are packed. */
        glBegin(GL_QUADS);
        for (int corner = 0; corner < 4 * 64; corner++) {
            int x = 8 + corner / 4 % 8 + (corner % 4 == 1 || corner % 4 == 2);
            int y = corner / 32 + (corner % 4 >= 2);
            glTexCoord2f(x / 8.0f, y / 8.0f);
            glVertex2i(x, y);
        }
        glEnd();
        CHECK_RECT(0, 0, 16, 8, 255 * rows[i].level / 4, 0, 0);
    }
}

TEST(sixteen_samplers_read_their_own_units_and_an_incomplete_texture_is_black) {
    use_shaders(NULL, GLSL(uniform sampler2D images[16]; void main() {
        gl_FragColor = vec4(0);
        for (int i = 0; i < 16; i++) gl_FragColor += texture2D(images[i], vec2(0.5));
    }));
    GLint units[16];
    for (int unit = 0; unit < 16; unit++) {
        units[unit] = unit;
        glActiveTexture(GL_TEXTURE0 + unit);
        if (unit != 7) solid_texture(unit, 10, 0);
    }
    glUniform1iv(uniform("images"), 16, units);
    glRectf(-1, -1, 1, 1);
    pixel_tolerance = 0;
    CHECK_PIXEL_RGBA(9, 9, 120 - 7, 150, 0, 255);
}

TEST(every_byte_of_a_texture_reaches_the_shader_exactly, .width = 256) {
    GLubyte ramp[256];
    for (int i = 0; i < 256; i++) ramp[i] = i;
    glTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE, 256, 1, 0, GL_LUMINANCE, GL_UNSIGNED_BYTE, ramp);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    use_shaders(NULL, GLSL(uniform sampler2D image; void main() {
        float error = texture2D(image, gl_FragCoord.xy / 256.0).r * 255.0 - floor(gl_FragCoord.x);
        gl_FragColor = vec4(abs(error) > 1e-4, 1, 0, 1);
    }));
    glRectf(-1, -1, 1, 1);
    CHECK_RECT(0, 0, 256, 1, 0, 255, 0);
}

TEST(a_changed_texture_shows_in_the_next_draw_alone) {
    pixel_projection();
    solid_texture(255, 0, 0);
    use_shaders(NULL, GLSL(uniform sampler2D image; void main() { gl_FragColor = texture2D(image, vec2(0.5)); }));
    glRecti(0, 0, 8, 8);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGB, GL_UNSIGNED_BYTE, (const GLubyte[]){0, 255, 0});
    glRecti(8, 0, 16, 8);
    CHECK_RECT(0, 0, 8, 8, 255, 0, 0);
    CHECK_RECT(8, 0, 8, 8, 0, 255, 0);
}

TEST(neighbours_leave_a_loop_at_different_turns) {
    use_shaders(NULL, GLSL(void main() {
        float sum = 0.0;
        for (float turn = 1.0; turn < gl_FragCoord.x; turn++) {
            if (mod(turn, 2.0) == 0.0) continue;
            sum += 4.0;
        }
        gl_FragColor = vec4(sum / 255.0, 0, 0, 1);
    }));
    glRectf(-1, -1, 1, 1);
    pixel_tolerance = 0;
    for (int x = 0; x < 64; x++) CHECK_RECT(x, 0, 1, 64, (x + 1) / 2 * 4, 0, 0);
}

TEST(an_endless_loop_ends_and_a_wild_index_stays_in_its_array, .evergl_only = true, .seconds = 20) {
    pixel_projection();
    use_shaders(NULL, GLSL(uniform float values[4]; uniform float zero; void main() {
        float count = 0.0;
        while (gl_FragCoord.x * zero < 1.0) count++;
        gl_FragColor = vec4(count > 60000.0, values[int(gl_FragCoord.x * 1e6)], values[-int(count)], 1);
    }));
    glUniform1fv(uniform("values"), 4, (const GLfloat[]){0.25f, 0, 0, 0.5f});
    glRecti(0, 0, 8, 8);
    CHECK_RECT(0, 0, 8, 8, 255, 128, 64);
}

TEST(discarded_fragments_leave_depth_and_the_query_alone) {
    glEnable(GL_DEPTH_TEST);
    glClear(GL_DEPTH_BUFFER_BIT);
    use_shaders(NULL, GLSL(void main() {
        if (gl_FragCoord.x > 10.0) discard;
        gl_FragColor = vec4(1, 0, 0, 1);
    }));
    glBeginQuery(GL_SAMPLES_PASSED, 1);
    glRectf(-1, -1, 1, 1);
    glEndQuery(GL_SAMPLES_PASSED);
    glUseProgram(0);
    glColor3f(0, 1, 0);
    glRectf(-1, -1, 1, 1);
    GLuint samples = 0;
    glGetQueryObjectuiv(1, GL_QUERY_RESULT, &samples);
    CHECK_EQ(samples, 10 * 64);
    CHECK_RECT(0, 0, 10, 64, 255, 0, 0);
    CHECK_RECT(10, 0, 54, 64, 0, 255, 0);
}

TEST(the_depth_test_takes_the_depth_that_the_shader_writes) {
    glEnable(GL_DEPTH_TEST);
    glClearDepth(0.25);
    glClear(GL_DEPTH_BUFFER_BIT);
    use_shaders(NULL, GLSL(void main() {
        gl_FragColor = vec4(1);
        gl_FragDepth = gl_FragCoord.x / 64.0;
    }));
    glRectf(-1, -1, 1, 1);
    CHECK_RECT(0, 0, 16, 64, 255, 255, 255);
    CHECK_RECT(16, 0, 48, 64, 0, 0, 0);
    GLfloat depth;
    glReadPixels(7, 0, 1, 1, GL_DEPTH_COMPONENT, GL_FLOAT, &depth);
    CHECK_NEAR(depth, 7.5 / 64, 1e-6);
}

TEST(each_draw_buffer_takes_its_own_output_and_floats_are_not_clamped) {
    const GLenum buffers[] = {GL_COLOR_ATTACHMENT1, GL_NONE, GL_COLOR_ATTACHMENT0};
    GLuint names[3];
    glGenFramebuffers(1, &names[2]);
    glGenRenderbuffers(2, names);
    glBindFramebuffer(GL_FRAMEBUFFER, names[2]);
    for (int i = 0; i < 2; i++) {
        glBindRenderbuffer(GL_RENDERBUFFER, names[i]);
        glRenderbufferStorage(GL_RENDERBUFFER, i ? GL_RGBA32F : GL_RGBA8, 64, 64);
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0 + i, GL_RENDERBUFFER, names[i]);
    }
    glDrawBuffers(3, buffers);
    use_shaders(NULL, GLSL(void main() {
        gl_FragData[0] = vec4(-3, 1000.5, 0, 1);
        gl_FragData[1] = vec4(1);
        gl_FragData[2] = vec4(2, 0.5, 0, 1);
    }));
    glRectf(-1, -1, 1, 1);
    CHECK_RECT(0, 0, 64, 64, 255, 128, 0);
    GLfloat pixel[4];
    glReadBuffer(GL_COLOR_ATTACHMENT1);
    glReadPixels(3, 3, 1, 1, GL_RGBA, GL_FLOAT, pixel);
    CHECK(pixel[0] == -3 && pixel[1] == 1000.5f);
}

TEST(the_alpha_test_and_blending_follow_the_shader) {
    use_shaders(NULL, GLSL(void main() { gl_FragColor = vec4(1, 1, 1, gl_FragCoord.x < 32.0 ? 0.25 : 0.5); }));
    glEnable(GL_ALPHA_TEST);
    glAlphaFunc(GL_GREATER, 0.4f);
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ZERO);
    glRectf(-1, -1, 1, 1);
    CHECK_RECT(0, 0, 32, 64, 0, 0, 0);
    CHECK_RECT(32, 0, 32, 64, 128, 128, 128);
}

/* Mesa gives bitmaps no texture coordinates. */
TEST(pixel_rectangles_and_bitmaps_go_through_the_shader, .evergl_only = true) {
    use_shaders(NULL, GLSL(void main() { gl_FragColor = vec4(1.0 - gl_Color.rg, gl_TexCoord[0].p, 1); }));
    glColor3f(0, 1, 0);
    glTexCoord3f(0, 0, 0.5f);
    glWindowPos2i(4, 4);
    glBitmap(1, 1, 0, 0, 1, 0, (const GLubyte[]){0x80});
    glDrawPixels(1, 1, GL_RGB, GL_UNSIGNED_BYTE, (const GLubyte[]){255, 64, 0});
    CHECK_PIXEL(4, 4, 255, 0, 128);
    CHECK_PIXEL(5, 4, 0, 191, 128);
}

TEST(min_and_max_pass_over_a_nan_on_either_side) {
    pixel_projection();
    use_shaders(NULL, GLSL(void main() {
        float nan = gl_Color.g / gl_Color.b;
        float value = gl_Color.r;
        gl_FragColor = vec4(min(value, nan) * min(nan, value), max(value, nan), max(nan, value), 1);
    }));
    glColor3f(1, 0, 0);
    glRecti(0, 0, 8, 8);
    CHECK_RECT(0, 0, 8, 8, 255, 255, 255);
}
