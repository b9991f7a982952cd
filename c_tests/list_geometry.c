/* Vertices in display lists: a list does what its commands would have done. */
#include "geometry.h"

#define LIST(name, ...) (glNewList(name, GL_COMPILE), __VA_ARGS__, glEndList())

TEST(what_a_list_does_not_set_is_current_when_it_is_called) {
    LIST(1, glBegin(GL_QUADS), corners(left_half), glColor3f(0, 0, 1), corners(right_half), glEnd());
    for (int red = 0; red < 2; red++) {
        clear(), glColor3f(red, !red, 0), glCallList(1);
        CHECK_LEFT(255 * red, 255 * !red, 0), CHECK_RIGHT(BLUE);
    }
}

TEST(a_list_leaves_its_last_values_current_and_compiling_leaves_none) {
    LIST(1, glNormal3f(1, 0, 0), glBegin(GL_QUADS), glColor3f(1, 0, 0), corners(left_half), glEnd(), glColor3f(0, 1, 0));
    CHECK_FLOATS(GL_CURRENT_COLOR, 1, 1, 1, 1);
    clear(), glTexCoord1f(3), glCallList(1);
    CHECK_LEFT(RED);
    CHECK_FLOATS(GL_CURRENT_COLOR, 0, 1, 0, 1);
    CHECK_FLOATS(GL_CURRENT_NORMAL, 1, 0, 0);
    CHECK_FLOATS(GL_CURRENT_TEXTURE_COORDS, 3, 0, 0, 1);
}

TEST(an_array_draw_in_a_list_changes_no_current_value) {
    use_vertices(left_half);
    glColorPointer(3, GL_UNSIGNED_BYTE, 0, (GLubyte[]){RED, RED, RED, RED}), glEnableClientState(GL_COLOR_ARRAY);
    LIST(1, glDrawArrays(GL_QUADS, 0, 4));
    clear(), glColor3f(0, 1, 0), glCallList(1), quad(right_half);
    CHECK_LEFT(RED), CHECK_RIGHT(GREEN);
    if (!on_evergl()) return; /* OpenGL leaves the colour undefined; the rest is evergl's choice. */
    LIST(2, quad(left_half), glDrawArrays(GL_QUADS, 0, 4), quad(right_half));
    clear(), glCallList(2);
    CHECK_LEFT(RED), CHECK_RIGHT(GREEN);
    LIST(3, glColor3f(0, 0, 1), quad(left_half), glDrawArrays(GL_QUADS, 0, 4), quad(right_half));
    clear(), glCallList(3);
    CHECK_LEFT(RED), CHECK_RIGHT(BLUE);
}

TEST(a_block_may_span_lists) {
    LIST(1, glColor3f(1, 0, 0), glBegin(GL_QUADS), glVertex2f(-1, -1));
    LIST(2, glVertex2f(0, 1), glVertex2f(-1, 1), glColor3f(0, 1, 0));
    LIST(3, corners(right_half), glEnd());
    clear(), glCallList(1), glVertex2f(0, -1), glCallList(2), glCallList(3);
    CHECK_LEFT(RED), CHECK_RIGHT(GREEN);
}

TEST(a_list_that_begins_a_block_fails_inside_another) {
    LIST(1, quad(left_half));
    glBegin(GL_POINTS), glCallList(1);
    CHECK_FAILS(glEnd(), GL_INVALID_OPERATION);
    LIST(2, glBegin(GL_POLYGON + 20));
    CHECK_NO_ERROR();
    CHECK_FAILS(glCallList(2), GL_INVALID_ENUM);
}

TEST(shininess_in_a_list_leaves_the_color_indexes_alone) {
    GLfloat got[3];
    LIST(1, glMaterialf(GL_FRONT, GL_SHININESS, 5), quad(left_half));
    glMaterialfv(GL_FRONT, GL_COLOR_INDEXES, (GLfloat[]){1, 2, 3});
    glCallList(1);
    glGetMaterialfv(GL_FRONT, GL_COLOR_INDEXES, got);
    CHECK(got[0] == 1 && got[1] == 2 && got[2] == 3);
}

static void call_first_list(void) { glCallList(1); }

TEST(the_strips_of_a_list_share_their_vertices_despite_repeated_state, .evergl_only = true) {
    GridVertex *grid = make_grid();
    use_headlight();
    glNewList(1, GL_COMPILE);
    for (int row = 0; row + 1 < GRID_ROWS; row++) {
        glShadeModel(GL_SMOOTH), glEnable(GL_DEPTH_TEST);
        glMaterialf(GL_FRONT, GL_SHININESS, 5);
        glBegin(GL_TRIANGLE_STRIP);
        for (int i = 0; i < 2 * GRID_COLUMNS; i++)
            glNormal3fv(grid[grid_index(row, i)].normal), glVertex3fv(grid[grid_index(row, i)].position);
        glEnd();
    }
    glEndList();
    check_transformed_once(call_first_list, 3);
}

static unsigned seed;

static int below(int limit) { return rand_r(&seed) % limit; }

/* Random commands, with few distinct values so that vertices repeat. List 2 sets a colour. */
static void random_commands(int number) {
    bool inside = false;
    seed = number;
    int rarity = 8 + below(4) * below(300);
    for (int i = below(1500); i >= 0; i--) {
        GLfloat v[] = {below(3) * 0.5f, below(3) * 0.5f, 1, 1};
        switch (below(rarity)) {
        case 0: glColor3fv(v); break;
        case 1: glNormal3fv(v); break;
        case 2: glTexCoord2f(v[0] + 0.25f, v[1] + 0.25f); break;
        case 3: glMaterialfv(GL_FRONT, v[0] ? GL_EMISSION : GL_DIFFUSE, v); break;
        case 4: if (!below(4)) glCallList(2); break;
        case 5: if (!inside) (v[0] ? glEnable : glDisable)(v[1] ? GL_LIGHTING : GL_COLOR_MATERIAL); break;
        case 6: if (inside) glEnd(), inside = false; break;
        default:
            if (!inside) glBegin(below(GL_POLYGON + 1)), inside = true;
            glVertex2f(v[0] * 1.7f - 0.8f, v[1] * 1.7f - 0.8f + i / 200 * 0.02f);
        }
    }
    if (inside) glEnd();
    glRectf(-1, -1, -0.9f, -0.9f);
}

TEST(random_lists_draw_what_their_commands_draw, .evergl_only = true) {
    use_headlight(), use_four_texels();
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_ADD);
    glEnable(GL_COLOR_LOGIC_OP), glLogicOp(GL_XOR);
    LIST(2, glColor3f(0.3f, 0.2f, 0.1f));
    for (int number = 0; number < 200; number++) {
        uint8_t *want = NULL;
        LIST(1, random_commands(number));
        for (int way = 0; way < 3; way++) {
            note("list %d, way %d", number, way);
            glPushAttrib(GL_ALL_ATTRIB_BITS);
            clear(), glColor3f(0.1f, 0.7f, 0.4f), glNormal3f(0, 0.6f, 0.8f);
            if (way == 0) random_commands(number);
            if (way == 1) glCallList(1);
            if (way == 2) glNewList(3, GL_COMPILE_AND_EXECUTE), random_commands(number), glEndList();
            glRectf(0.9f, 0.9f, 1, 1);
            glPopAttrib();
            if (way == 0) want = picture();
            else check_picture(want);
        }
        free(want);
    }
}
