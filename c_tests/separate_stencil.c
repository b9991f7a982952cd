/* Separate stencil state for front and back faces: OpenGL 2.0's, and GL_ATI_separate_stencil. */
#include "images.h"

/* Draws a front face over pixel (0, 0) and a back face over (1, 0), and checks their stencil values. */
static void check_faces(int front, int back) {
    uint8_t values[4];
    pixel_projection();
    glEnable(GL_STENCIL_TEST);
    glClear(GL_STENCIL_BUFFER_BIT);
    glRecti(0, 0, 1, 1);
    glRecti(2, 0, 1, 1);
    glReadPixels(0, 0, 2, 1, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, values);
    CHECK_EQ(values[0], front);
    CHECK_EQ(values[1], back);
}

TEST(each_face_has_its_function_operations_and_mask) {
    glStencilFunc(GL_ALWAYS, 5, 255);
    glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE);
    check_faces(5, 5);
    glStencilFuncSeparate(GL_BACK, GL_NEVER, 6, 255);
    glStencilOpSeparate(GL_BACK, GL_INVERT, GL_KEEP, GL_KEEP);
    glStencilMaskSeparate(GL_BACK, 0x0F);
    check_faces(5, 15);
    CHECK(integer_of(GL_STENCIL_BACK_REF) == 6 && integer_of(GL_STENCIL_BACK_FAIL) == GL_INVERT);
    CHECK(integer_of(GL_STENCIL_REF) == 5 && integer_of(GL_STENCIL_BACK_WRITEMASK) == 15);
    REFUSED(GL_INVALID_ENUM, glStencilMaskSeparate(GL_LEFT, 0));
}

TEST(the_ati_command_sets_both_functions, .evergl_only = true) {
    glStencilOp(GL_INCR, GL_KEEP, GL_REPLACE);
    glStencilFuncSeparateATI(GL_NEVER, GL_ALWAYS, 9, 255);
    check_faces(1, 9);
}

TEST(the_two_side_extension_keeps_a_back_face_of_its_own, .evergl_only = true) {
    glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE);
    glStencilFuncSeparate(GL_BACK, GL_ALWAYS, 2, 255);
    glActiveStencilFaceEXT(GL_BACK);
    glStencilOp(GL_KEEP, GL_KEEP, GL_INVERT);
    check_faces(0, 2);
    glEnable(GL_STENCIL_TEST_TWO_SIDE_EXT);
    check_faces(0, 255);
}
