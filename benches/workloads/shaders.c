/* GLSL programs: per-pixel lighting, skinning, many draws with their own uniforms, and compiling. */
#include "workloads.h"

#include <err.h>
#include <stdio.h>

#define GLSL(...) "#version 120\n" #__VA_ARGS__

static const char *const lit_vertex_shader = GLSL(
    varying vec3 eye_position;
    varying vec3 eye_normal;
    varying vec2 place;
    void main() {
        gl_Position = gl_ModelViewProjectionMatrix * gl_Vertex;
        eye_position = vec3(gl_ModelViewMatrix * gl_Vertex);
        eye_normal = gl_NormalMatrix * gl_Normal;
        place = gl_MultiTexCoord0.st * 8.0;
    });

/* A format: its number is the specular exponent. */
#define LIT_FRAGMENT_SHADER \
    GLSL(varying vec3 eye_position; \
         varying vec3 eye_normal; \
         varying vec2 place; \
         uniform sampler2D pattern; \
         uniform vec3 lamps[3] = vec3[](vec3(3, 4, 0), vec3(-4, 2, -1), vec3(0, 5, -6)); \
         uniform vec3 tint = vec3(0.45); \
         void main() { \
             vec3 normal = normalize(eye_normal); \
             vec3 towards_eye = normalize(-eye_position); \
             vec3 albedo = texture2D(pattern, place).rgb * tint; \
             vec3 sum = 0.1 * albedo; \
             for (int i = 0; i < 3; i++) { \
                 vec3 towards_lamp = normalize(lamps[i] - eye_position); \
                 float highlight = max(dot(normal, normalize(towards_lamp + towards_eye)), 0.0); \
                 sum += albedo * max(dot(normal, towards_lamp), 0.0) + 0.3 * pow(highlight, %f); \
             } \
             gl_FragColor = vec4(sum, 1); \
         })

static Grid surface;
static GLuint program;

static void use_program(const char *vertex, const char *fragment) {
    const char *sources[] = {vertex, fragment};
    glDeleteProgram(program);
    program = glCreateProgram();
    for (int stage = 0; stage < 2; stage++) {
        GLuint shader = glCreateShader(stage == 0 ? GL_VERTEX_SHADER : GL_FRAGMENT_SHADER);
        glShaderSource(shader, 1, &sources[stage], NULL);
        glCompileShader(shader);
        glAttachShader(program, shader);
        glDeleteShader(shader);
    }
    GLint linked = GL_FALSE;
    glLinkProgram(program);
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    if (!linked) errx(1, "a program does not link");
    glUseProgram(program);
}

static void use_lit_program(double exponent) {
    char fragment[sizeof LIT_FRAGMENT_SHADER + 32];
    snprintf(fragment, sizeof fragment, LIT_FRAGMENT_SHADER, exponent);
    use_program(lit_vertex_shader, fragment);
}

static void prepare_surface(int columns, int rows, Surface *shape) {
    surface = make_grid(columns, rows, shape);
    use_arrays(surface.vertices, NORMALS | TEXTURE_COORDINATES);
    make_texture(256, 1, GL_RGB, GL_LINEAR_MIPMAP_LINEAR);
    glEnable(GL_DEPTH_TEST);
    use_lit_program(20.5);
}

static void prepare_lit_pixels(void) { prepare_surface(32, 32, hills); }

static void prepare_lit_mesh(void) { prepare_surface(256, 256, hills); }

static void draw_hills(void) {
    view_hills();
    draw_grid(&surface);
}

enum { BONES = 16 };

static void prepare_skinning(void) {
    prepare_lit_mesh();
    const char *vertex = GLSL(
        uniform mat4 bones[17];
        void main() {
            float along = gl_MultiTexCoord0.s * 15.99;
            mat4 skin = bones[int(along)] * (1.0 - fract(along)) + bones[int(along) + 1] * fract(along);
            gl_Position = gl_ModelViewProjectionMatrix * (skin * gl_Vertex);
            vec3 normal = normalize(gl_NormalMatrix * (mat3(skin) * gl_Normal));
            gl_FrontColor = vec4(vec3(0.9, 0.7, 0.5) * max(dot(normal, vec3(0.3, 0.8, 0.5)), 0.1), 1);
        });
    use_program(vertex, GLSL(void main() { gl_FragColor = gl_Color; }));
}

static void draw_skinning(void) {
    GLfloat bones[BONES + 1][16] = {{0}};
    for (int bone = 0; bone <= BONES; bone++) {
        for (int diagonal = 0; diagonal < 4; diagonal++) bones[bone][5 * diagonal] = 1;
        bones[bone][13] = 0.03f * sinf(bone + frame * 0.2f);
    }
    glUniformMatrix4fv(glGetUniformLocation(program, "bones"), BONES + 1, GL_FALSE, bones[0]);
    draw_hills();
}

static void view_from_front(void) {
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    window_perspective(50, 1, 100);
    glMatrixMode(GL_MODELVIEW);
    glLoadIdentity();
}

static void prepare_balls(void) {
    prepare_surface(8, 6, ball);
    glEnable(GL_CULL_FACE);
    view_from_front();
}

/* 1,200 balls, each with its own matrix and tint. */
static void draw_balls(void) {
    GLint tint = glGetUniformLocation(program, "tint");
    for (int number = 0; number < 40 * 30; number++) {
        glLoadIdentity();
        glTranslatef(number % 40 * 1.5f - 29.25f, number / 40 * 1.5f - 21.75f, -50);
        glRotatef(frame * 3 + number, 0, 1, 0);
        glScalef(0.7f, 0.7f, 0.7f);
        glUniform3f(tint, 0.5f + number % 7 * 0.1f, 0.9f, 0.5f + number % 5 * 0.1f);
        draw_grid(&surface);
    }
}

/* Each frame compiles a program that no cache has seen, and waits for its first pixels. */
static void draw_with_new_program(void) {
    use_lit_program(20 + frame * 0.001);
    glLoadIdentity();
    glTranslatef(0, 0, -20);
    draw_grid(&surface);
    glFinish();
}

const Workload shader_workloads[] = {
    {"shader-lit-pixels", .prepare = prepare_lit_pixels, .draw = draw_hills},
    {"shader-lit-mesh", .prepare = prepare_lit_mesh, .draw = draw_hills},
    {"shader-skinning", .prepare = prepare_skinning, .draw = draw_skinning},
    {"shader-small-draws", .prepare = prepare_balls, .draw = draw_balls},
    {"shader-compiling", .prepare = prepare_balls, .draw = draw_with_new_program, .starts_idle = true},
    {0},
};
