/* GL_EXT_provoking_vertex. */
#include "geometry.h"

TEST(the_convention_is_state_of_the_lighting_group) {
    CHECK_EQ(integer(GL_PROVOKING_VERTEX), GL_LAST_VERTEX_CONVENTION);
    glPushAttrib(GL_LIGHTING_BIT);
    glProvokingVertexEXT(GL_FIRST_VERTEX_CONVENTION);
    CHECK_FAILS(glProvokingVertexEXT(GL_FLAT), GL_INVALID_ENUM);
    CHECK_EQ(integer(GL_PROVOKING_VERTEX), GL_FIRST_VERTEX_CONVENTION);
    glPopAttrib();
    CHECK_EQ(integer(GL_PROVOKING_VERTEX), GL_LAST_VERTEX_CONVENTION);
}

/* Four vertices, and two pixels with the vertex that colours each under the first and the last convention. */
typedef struct {
    GLenum mode;
    GLfloat vertices[4][2];
    struct {
        int x, y, first, last;
    } probes[2];
} Figure;

static const Figure figures[] = {
    {GL_TRIANGLES, {{0, 0}, {64, 0}, {0, 64}, {9, 9}}, {{5, 5, 0, 2}, {40, 5, 0, 2}}},
    {GL_TRIANGLE_STRIP, {{0, 0}, {64, 0}, {0, 64}, {64, 64}}, {{5, 5, 0, 2}, {60, 60, 1, 3}}},
    {GL_TRIANGLE_FAN, {{0, 0}, {64, 0}, {64, 64}, {0, 64}}, {{60, 5, 1, 2}, {5, 60, 2, 3}}},
    {GL_POLYGON, {{0, 0}, {64, 0}, {64, 64}, {0, 64}}, {{60, 5, 0, 0}, {5, 60, 0, 0}}},
    {GL_LINES, {{2, 5.5f}, {60, 5.5f}, {2, 9.5f}, {60, 9.5f}}, {{30, 5, 0, 1}, {30, 9, 2, 3}}},
    {GL_LINE_LOOP, {{2.5f, 5.5f}, {60.5f, 5.5f}, {60.5f, 50.5f}, {2.5f, 50.5f}}, {{60, 30, 1, 2}, {2, 30, 3, 0}}},
    /* Clipped by the near plane, through the z that `draw_figure` gives. */
    {GL_TRIANGLE_STRIP, {{0, 0}, {200, 0}, {0, 64}, {200, 64}}, {{5, 5, 0, 2}, {60, 60, 1, 3}}},
};

static void draw_figure(const Figure *figure) {
    clear();
    glBegin(figure->mode);
    for (int i = 0; i < 4; i++) {
        glColor3ub(50 + 50 * i, 0, 0);
        glVertex3f(figure->vertices[i][0], figure->vertices[i][1], figure->vertices[i][0] / 100);
    }
    glEnd();
}

TEST(each_primitive_takes_its_color_from_the_vertex_of_the_convention) {
    pixel_projection();
    glShadeModel(GL_FLAT);
    glEnable(GL_CULL_FACE);
    for (int i = 0; i < 2 * COUNT(figures); i++) {
        const Figure *figure = &figures[i / 2];
        note("figure %d, convention %d", i / 2, i % 2);
        glProvokingVertexEXT(i % 2 ? GL_LAST_VERTEX_CONVENTION : GL_FIRST_VERTEX_CONVENTION);
        draw_figure(figure);
        for (int at = 0; at < 2; at++) {
            int vertex = i % 2 ? figure->probes[at].last : figure->probes[at].first;
            CHECK_PIXEL(figure->probes[at].x, figure->probes[at].y, 50 + 50 * vertex, 0, 0);
        }
    }
}

TEST(quadrilaterals_do_as_the_query_says) {
    const Figure quad = {.mode = GL_QUADS, .vertices = {{0, 0}, {64, 0}, {64, 64}, {0, 64}}};
    pixel_projection();
    glShadeModel(GL_FLAT);
    glProvokingVertexEXT(GL_FIRST_VERTEX_CONVENTION);
    draw_figure(&quad);
    CHECK_RECT(0, 0, 64, 64, integer(GL_QUADS_FOLLOW_PROVOKING_VERTEX_CONVENTION) ? 50 : 200, 0, 0);
}
