/* Vertex shaders: generic attributes, instances, state, clipping, points, and the render modes. */
// env: EVERGL_THREADS=1
// env: EVERGL_THREADS=3 EVERGL_SIMD=baseline
#include "shaders.h"

static const GLfloat square[][2] = {{0, 0}, {8, 0}, {8, 8}, {0, 8}};

/* The position is attribute 3, and the colour attribute 15. */
static void use_generic_attributes(void) {
    GLuint program = attach_shaders(GLSL(attribute vec2 place; attribute vec4 paint; void main() {
        gl_Position = gl_ModelViewProjectionMatrix * vec4(place, 0, 1);
        gl_FrontColor = paint;
    }), NULL);
    glBindAttribLocation(program, 3, "place");
    glBindAttribLocation(program, 15, "paint");
    link_and_use(program);
}

TEST(a_draw_needs_no_array_for_the_first_attribute) {
    static const GLubyte colours[][3] = {{255, 128, 0}, {255, 128, 0}, {255, 128, 0}, {255, 128, 0}};
    pixel_projection();
    use_generic_attributes();
    glVertexAttribPointer(3, 2, GL_FLOAT, GL_FALSE, 0, square);
    glVertexAttribPointer(15, 3, GL_UNSIGNED_BYTE, GL_TRUE, 0, colours);
    glEnableVertexAttribArray(3);
    glEnableVertexAttribArray(15);
    glDrawArrays(GL_QUADS, 0, 4);
    glDisableVertexAttribArray(15);
    glVertexAttrib4Nub(15, 0, 0, 255, 255);
    glTranslatef(8, 0, 0);
    glDrawArrays(GL_QUADS, 0, 4);
    CHECK_RECT(0, 0, 8, 8, 255, 128, 0);
    CHECK_RECT(8, 0, 8, 8, 0, 0, 255);
}

TEST(the_first_attribute_makes_a_vertex_in_blocks_and_lists) {
    pixel_projection();
    use_generic_attributes();
    glNewList(1, GL_COMPILE_AND_EXECUTE);
    glBegin(GL_QUADS);
    for (int i = 0; i < 4; i++) {
        glVertexAttrib3f(15, 0, 1, 0);
        glVertexAttrib2fv(3, square[i]);
        glVertexAttrib1f(0, 0);
    }
    glEnd();
    glEndList();
    glTranslatef(8, 0, 0);
    glCallList(1);
    CHECK_RECT(0, 0, 16, 8, 0, 255, 0);
}

TEST(generic_arrays_are_checked_and_queried) {
    GLint value;
    void *pointer;
    glVertexAttribPointer(1, 5, GL_FLOAT, GL_FALSE, 0, square);
    CHECK_ERROR(GL_INVALID_VALUE);
    glVertexAttrib1f(1000, 0);
    CHECK_ERROR(GL_INVALID_VALUE);
    glVertexAttribPointer(1, 2, GL_SHORT, GL_TRUE, 12, square);
    glGetVertexAttribiv(1, GL_VERTEX_ATTRIB_ARRAY_NORMALIZED, &value);
    CHECK_EQ(value, GL_TRUE);
    glGetVertexAttribiv(1, GL_VERTEX_ATTRIB_ARRAY_STRIDE, &value);
    CHECK_EQ(value, 12);
    glGetVertexAttribPointerv(1, GL_VERTEX_ATTRIB_ARRAY_POINTER, &pointer);
    CHECK(pointer == square);
}

TEST(instances_have_their_number_and_their_elements) {
    static const GLfloat colours[][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    pixel_projection();
    GLuint program = use_shaders("#extension GL_ARB_draw_instanced : require\n"
                                 "attribute vec4 paint;"
                                 "void main() {"
                                 "    vec4 shift = vec4(8 * gl_InstanceIDARB, 0, 0, 0);"
                                 "    gl_Position = gl_ModelViewProjectionMatrix * (gl_Vertex + shift);"
                                 "    gl_FrontColor = paint;"
                                 "}",
                                 NULL);
    GLint paint = glGetAttribLocation(program, "paint");
    glVertexPointer(2, GL_FLOAT, 0, square);
    glEnableClientState(GL_VERTEX_ARRAY);
    glVertexAttribPointer(paint, 3, GL_FLOAT, GL_FALSE, 0, colours);
    glEnableVertexAttribArray(paint);
    glVertexAttribDivisorARB(paint, 2);
    glDrawElementsInstancedARB(GL_QUADS, 4, GL_UNSIGNED_BYTE, (const GLubyte[]){0, 1, 2, 3}, 5);
    glTranslatef(0, 8, 0);
    glDrawArrays(GL_QUADS, 0, 4);
    CHECK_RECT(0, 0, 16, 8, 255, 0, 0);
    CHECK_RECT(16, 0, 16, 8, 0, 255, 0);
    CHECK_RECT(32, 0, 8, 8, 0, 0, 255);
    CHECK_RECT(0, 8, 8, 8, 255, 0, 0);
    CHECK_RECT(8, 8, 56, 8, 0, 0, 0);
}

static void draw_tilted_triangle(void) {
    glBegin(GL_TRIANGLES);
    glVertex3f(-0.9f, -0.8f, 0.31f);
    glVertex3f(0.7f, -0.6f, -0.77f);
    glVertex3f(0.1f, 0.9f, 0.13f);
    glEnd();
}

TEST(ftransform_has_the_depths_of_fixed_function) {
    glRotatef(17, 1, 2, 3);
    glEnable(GL_DEPTH_TEST);
    glClear(GL_DEPTH_BUFFER_BIT);
    glColor3f(1, 0, 0);
    draw_tilted_triangle();
    use_shaders(PLAIN_VERTEX_SHADER, NULL);
    glDepthFunc(GL_EQUAL);
    glColor3f(0, 1, 0);
    draw_tilted_triangle();
    uint8_t *picture = read_picture(64, 64);
    for (int i = 0; i < 64 * 64; i++) CHECK_EQ(picture[4 * i], 0);
    free(picture);
    CHECK_PIXEL(32, 32, 0, 255, 0);
}

static void draw_two_materials(void) {
    for (int i = 0; i < 2; i++) {
        glMaterialfv(GL_FRONT, GL_DIFFUSE, (const GLfloat[]){i, 1 - i, 0, 1});
        glRecti(8 * i, 0, 8 * i + 8, 8);
    }
}

TEST(materials_and_matrices_reach_each_draw_even_from_a_list) {
    pixel_projection();
    use_shaders(GLSL(void main() { gl_Position = gl_ProjectionMatrix * (gl_ModelViewMatrix * gl_Vertex); }),
                GLSL(void main() { gl_FragColor = gl_FrontMaterial.diffuse * gl_LightSource[0].diffuse; }));
    draw_two_materials();
    glNewList(1, GL_COMPILE);
    draw_two_materials();
    glEndList();
    glTranslatef(0, 8, 0);
    glCallList(1);
    CHECK_RECT(0, 0, 8, 16, 0, 255, 0);
    CHECK_RECT(8, 0, 8, 16, 255, 0, 0);
}

TEST(cached_vertices_follow_the_uniforms) {
    enum { SIDE = 16 };
    static GLfloat grid[SIDE * SIDE][4][2];
    for (int i = 0; i < SIDE * SIDE * 4; i++) {
        grid[i / 4][i % 4][0] = i / 4 % SIDE + square[i % 4][0] / 8;
        grid[i / 4][i % 4][1] = i / 4 / SIDE + square[i % 4][1] / 8;
    }
    glBindBuffer(GL_ARRAY_BUFFER, 1);
    glBufferData(GL_ARRAY_BUFFER, sizeof grid, grid, GL_STATIC_DRAW);
    glVertexPointer(2, GL_FLOAT, 0, NULL);
    glEnableClientState(GL_VERTEX_ARRAY);
    use_shaders(GLSL(uniform float shift; uniform float red; void main() {
        gl_Position = vec4((gl_Vertex.x + shift) / 32.0 - 1.0, gl_Vertex.y / 32.0 - 1.0, 0, 1);
        gl_FrontColor = vec4(red, step(-1.0, gl_Vertex.x), 0, 1);
    }), NULL);
    for (int frame = 0; frame < 16; frame++) {
        note("frame %d", frame);
        int shift = frame / 4 % 2 * SIDE;
        int red = frame / 6 % 2;
        glClear(GL_COLOR_BUFFER_BIT);
        glUniform1f(uniform("shift"), shift);
        glUniform1f(uniform("red"), red);
        glDrawArrays(GL_QUADS, 0, SIDE * SIDE * 4);
        CHECK_RECT(shift, 0, SIDE, SIDE, 255 * red, 255, 0);
        CHECK_RECT(SIDE - shift, 0, SIDE, SIDE, 0, 0, 0);
        glXSwapBuffers(test_window.display, test_window.window);
    }
}

TEST(user_planes_cut_at_the_clip_vertex_and_varyings_follow) {
    use_shaders(GLSL(varying float across; void main() {
        gl_Position = vec4(gl_Vertex.xy * abs(gl_Vertex.xy), 0, 1);
        gl_ClipVertex = gl_Vertex.yxzw;
        across = gl_Vertex.x * 0.5 + 0.5;
    }), GLSL(varying float across; void main() { gl_FragColor = vec4(across, 1, 0, 1); }));
    glClipPlane(GL_CLIP_PLANE2, (const GLdouble[]){1, 0, 0, 0.5});
    glEnable(GL_CLIP_PLANE2);
    glRectf(-1, -1, 1, 1);
    CHECK_RECT(0, 0, 64, 16, 0, 0, 0);
    CHECK_RECT(47, 16, 1, 48, 189, 255, 0);
}

TEST(back_faces_take_back_colours_only_when_two_sided) {
    pixel_projection();
    const char *vertex = GLSL(void main() {
        gl_Position = ftransform();
        gl_FrontColor = vec4(2, 0, 0, 1);
        gl_BackColor = vec4(0, 0, 2, 1);
    });
    const char *fragment = GLSL(void main() { gl_FragColor = gl_Color * 0.5 + vec4(0, gl_FrontFacing, 0, 0); });
    for (int programmed = 0; programmed < 2; programmed++) {
        use_shaders(vertex, programmed ? fragment : NULL);
        glDisable(GL_VERTEX_PROGRAM_TWO_SIDE);
        glRecti(8, 0, 0, 8);
        glEnable(GL_VERTEX_PROGRAM_TWO_SIDE);
        glRecti(16, 0, 8, 8);
        glRecti(16, 0, 24, 8);
        int full = programmed ? 128 : 255;
        CHECK_RECT(0, 0, 8, 8, full, 0, 0);
        CHECK_RECT(8, 0, 8, 8, 0, 0, full);
        CHECK_RECT(16, 0, 8, 8, full, 255 * programmed, 0);
    }
}

TEST(points_take_their_size_from_the_shader_once_that_is_enabled) {
    pixel_projection();
    use_shaders(GLSL(void main() {
        gl_Position = ftransform();
        gl_PointSize = gl_Vertex.x / 2.0;
    }), GLSL(void main() { gl_FragColor = vec4(step(0.5, gl_PointCoord), 1, 1); }));
    glEnable(GL_POINT_SPRITE);
    glEnable(GL_VERTEX_PROGRAM_POINT_SIZE);
    for (int lower = 0; lower < 2; lower++) {
        glPointParameteri(GL_POINT_SPRITE_COORD_ORIGIN, lower ? GL_LOWER_LEFT : GL_UPPER_LEFT);
        glBegin(GL_POINTS);
        glVertex2f(16, 16);
        glVertex2f(32, 16);
        glEnd();
        CHECK_RECT(12, 12, 4, 4, 0, lower ? 0 : 255, 255);
        CHECK_RECT(32, 16, 8, 8, 255, lower ? 255 : 0, 255);
        CHECK_RECT(20, 0, 4, 64, 0, 0, 0);
    }
}

TEST(a_vertex_shader_samples_textures) {
    glActiveTexture(GL_TEXTURE0 + 20);
    solid_texture(0, 128, 255);
    use_shaders(GLSL(uniform sampler2D heights; void main() {
        gl_FrontColor = texture2DLod(heights, gl_Vertex.xy, 0.0);
        gl_Position = vec4(gl_Vertex.xy * gl_FrontColor.g, 0, 1);
    }), NULL);
    glUniform1i(uniform("heights"), 20);
    glRectf(-1, -1, 1, 1);
    CHECK_RECT(16, 16, 32, 32, 0, 128, 255);
    CHECK_RECT(0, 0, 64, 15, 0, 0, 0);
}

#define MOVED_AND_YELLOW \
    GLSL(void main() { \
        gl_Position = vec4(gl_Vertex.xy - 2.0, gl_Vertex.x * gl_Vertex.y / 8.0, 1); \
        gl_FrontColor = vec4(1, 1, 0, 1); \
    })

TEST(the_raster_position_goes_through_the_shader) {
    use_shaders(MOVED_AND_YELLOW, NULL);
    glRasterPos2f(2, 2.5f);
    GLfloat position[4];
    GLfloat colour[4];
    glGetFloatv(GL_CURRENT_RASTER_POSITION, position);
    glGetFloatv(GL_CURRENT_RASTER_COLOR, colour);
    CHECK(position[0] == 32 && position[1] == 48 && colour[1] == 1 && colour[2] == 0);
}

TEST(feedback_and_selection_go_through_the_shader) {
    use_shaders(MOVED_AND_YELLOW, NULL);
    GLfloat feedback[16];
    GLuint hits[8];
    glFeedbackBuffer(COUNT(feedback), GL_3D_COLOR, feedback);
    glSelectBuffer(COUNT(hits), hits);
    for (int selects = 0; selects < 2; selects++) {
        glRenderMode(selects ? GL_SELECT : GL_FEEDBACK);
        glBegin(GL_POINTS);
        glVertex2f(2, 2);
        glVertex2f(0, 0);
        glEnd();
        CHECK_EQ(glRenderMode(GL_RENDER), selects ? 1 : 8);
    }
    CHECK(feedback[1] == 32 && feedback[3] == 0.75f && feedback[5] == 1 && feedback[6] == 0);
    CHECK_NEAR(hits[1] / 4294967295.0, 0.75, 1e-6);
}
