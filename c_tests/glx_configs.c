/* Choosing and describing visuals and configs. Without GLX, the server has so few visuals that configs share them. */
// server: default
// server: -extension GLX
#include "harness/x11.h"

static int of_visual(Display *display, XVisualInfo *visual, int attribute) {
    int value = -1;
    CHECK_EQ(glXGetConfig(display, visual, attribute, &value), Success);
    return value;
}

static int of_config(Display *display, GLXFBConfig config, int attribute) {
    int value = -1;
    CHECK_EQ(glXGetFBConfigAttrib(display, config, attribute, &value), Success);
    return value;
}

static int of_context(GLenum name) {
    GLint value = -1;
    glGetIntegerv(name, &value);
    return value;
}

static void draw_with(Display *display, XVisualInfo *visual) {
    Window window = make_window(display, visual, 0, 40, 40);
    CHECK(glXMakeCurrent(display, window, glXCreateContext(display, visual, NULL, True)));
}

BARE_TEST(the_version_and_the_extensions_are_reported, .evergl_only = true) {
    Display *display = open_display();
    int major, minor;
    CHECK(glXQueryExtension(display, NULL, NULL) && glXQueryVersion(display, &major, &minor));
    CHECK(major == 1 && minor == 4);
    CHECK(strstr(glXQueryExtensionsString(display, 0), "GLX_SGIX_pbuffer "));
    CHECK(!strcmp(glXQueryServerString(display, 0, GLX_VERSION), "1.4"));
    CHECK(!strcmp(glXGetClientString(display, GLX_VENDOR), "evergl"));
    CHECK(!glXQueryExtensionsString(display, 1) && !glXGetClientString(display, 99));
}

BARE_TEST(a_hidden_extension_is_left_out, .env = "EVERGL_HIDE_EXTENSIONS=GLX_SGIX_pbuffer", .evergl_only = true) {
    const char *names = glXQueryExtensionsString(open_display(), 0);
    CHECK(strstr(names, "GLX_SGIX_fbconfig") && !strstr(names, "GLX_SGIX_pbuffer"));
}

BARE_TEST(a_context_has_the_buffers_that_were_asked_for_and_no_more, .evergl_only = true) {
    static const int attributes[] = {
        GLX_ALPHA_SIZE, GLX_DEPTH_SIZE, GLX_STENCIL_SIZE, GLX_ACCUM_RED_SIZE, GLX_AUX_BUFFERS,
    };
    static const GLenum names[] = {GL_ALPHA_BITS, GL_DEPTH_BITS, GL_STENCIL_BITS, GL_ACCUM_RED_BITS, GL_AUX_BUFFERS};
    static const int sizes[] = {8, 24, 8, 16, 4};
    Display *display = open_display();
    for (int asked = 0; asked < COUNT(attributes); asked++) {
        XVisualInfo *visual = glXChooseVisual(display, 0, LIST(GLX_RGBA, attributes[asked], 1));
        CHECK(visual && visual->depth == 24 && visual->class == TrueColor);
        draw_with(display, visual);
        for (int i = 0; i < COUNT(attributes); i++) {
            note("asking for %d, looking at %d", attributes[asked], attributes[i]);
            bool present = i == asked || (attributes[i] == GLX_DEPTH_SIZE && attributes[asked] == GLX_STENCIL_SIZE);
            CHECK_EQ(of_visual(display, visual, attributes[i]), present ? sizes[i] : 0);
            CHECK_EQ(of_context(names[i]), present ? sizes[i] : 0);
        }
        XFree(visual);
    }
}

BARE_TEST(single_and_double_buffering_are_not_mixed_up, .evergl_only = true) {
    Display *display = open_display();
    XVisualInfo *single = glXChooseVisual(display, 0, LIST(GLX_RGBA));
    XVisualInfo *twofold = glXChooseVisual(display, 0, LIST(GLX_RGBA, GLX_DOUBLEBUFFER));
    CHECK_EQ(of_visual(display, single, GLX_DOUBLEBUFFER), False);
    CHECK_EQ(of_visual(display, twofold, GLX_DOUBLEBUFFER), True);
    draw_with(display, single);
    CHECK_EQ(of_context(GL_DRAW_BUFFER), GL_FRONT);
    draw_with(display, twofold);
    CHECK_EQ(of_context(GL_DRAW_BUFFER), GL_BACK);
    XFree(single);
    XFree(twofold);
}

BARE_TEST(a_visual_that_is_looked_up_again_keeps_its_config, .evergl_only = true) {
    Display *display = open_display();
    XVisualInfo *chosen = glXChooseVisual(display, 0, LIST(GLX_RGBA, GLX_DEPTH_SIZE, 1));
    int count;
    XVisualInfo *again = XGetVisualInfo(display, VisualIDMask, chosen, &count);
    XFree(chosen);
    CHECK_EQ(of_visual(display, again, GLX_DOUBLEBUFFER), False);
    CHECK_EQ(of_visual(display, again, GLX_DEPTH_SIZE), 24);
    XFree(again);
}

BARE_TEST(the_default_visual_has_every_buffer, .evergl_only = true) {
    Display *display = open_display();
    int count;
    XVisualInfo pattern = {.visualid = XVisualIDFromVisual(DefaultVisual(display, 0))};
    XVisualInfo *visual = XGetVisualInfo(display, VisualIDMask, &pattern, &count);
    CHECK(of_visual(display, visual, GLX_USE_GL) && of_visual(display, visual, GLX_RGBA));
    CHECK(of_visual(display, visual, GLX_DOUBLEBUFFER) && of_visual(display, visual, GLX_STENCIL_SIZE));
    CHECK_EQ(of_visual(display, visual, GLX_VISUAL_CAVEAT_EXT), GLX_NONE_EXT);
    CHECK_EQ(glXGetConfig(display, visual, 0x7777, &count), GLX_BAD_ATTRIBUTE);
    XFree(visual);
}

BARE_TEST(what_we_lack_is_not_offered, .env = "EVERGL_GL_VERSION=1.5", .evergl_only = true) {
    static const int wishes[][2] = {
        {GLX_STEREO, True}, {GLX_LEVEL, 1}, {GLX_SAMPLES, 2}, {GLX_DEPTH_SIZE, 33}, {GLX_AUX_BUFFERS, 5},
        {GLX_RED_SIZE, 10}, {GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB, True}, {GLX_TRANSPARENT_TYPE, GLX_TRANSPARENT_RGB},
    };
    Display *display = open_display();
    for (int i = 0; i < COUNT(wishes); i++) {
        int count = -1;
        note("attribute %#x", wishes[i][0]);
        CHECK(!glXChooseFBConfig(display, 0, LIST(wishes[i][0], wishes[i][1]), &count) && count == 0);
        choose_config(display, LIST(wishes[i][0], (int)GLX_DONT_CARE));
    }
    CHECK(!glXChooseVisual(display, 1, LIST(GLX_RGBA)));
}

BARE_TEST(what_mesa_tolerates_finds_a_visual_and_a_config) {
    static const int requests[][2] = {
        {GLX_DEPTH_SIZE, 32}, {GLX_DEPTH_SIZE, 25}, {GLX_BUFFER_SIZE, 32}, {GLX_TRANSPARENT_TYPE, 0},
        {GLX_CONFIG_CAVEAT, GLX_SLOW_CONFIG}, {GLX_PBUFFER_WIDTH, 64}, {GLX_PRESERVED_CONTENTS, True},
        {GLX_SWAP_METHOD_OML, GLX_SWAP_UNDEFINED_OML}, {GLX_Y_INVERTED_EXT, True}, {0x7777, 5},
    };
    Display *display = open_display();
    for (int i = 0; i < COUNT(requests); i++) {
        note("attribute %#x", requests[i][0]);
        choose_config(display, LIST(requests[i][0], requests[i][1]));
        XVisualInfo *visual = glXChooseVisual(display, 0, LIST(GLX_RGBA, requests[i][0], requests[i][1]));
        CHECK(visual);
        if (requests[i][0] == GLX_DEPTH_SIZE) CHECK(of_visual(display, visual, GLX_DEPTH_SIZE) >= 24);
        XFree(visual);
    }
}

/* GTK remembers a visual on the root window, whichever GL library chose it, and looks for a config in this way. */
BARE_TEST(every_visual_has_a_double_buffered_config, .evergl_only = true) {
    Display *display = open_display();
    int visual_count, config_count;
    XVisualInfo *visuals = XGetVisualInfo(display, VisualDepthMask, &(XVisualInfo){.depth = 24}, &visual_count);
    const int *request = LIST(GLX_DOUBLEBUFFER, True, GLX_ALPHA_SIZE, 1, GLX_STENCIL_SIZE, 1);
    GLXFBConfig *configs = glXChooseFBConfig(display, 0, request, &config_count);
    CHECK(visual_count > 0);
    for (int i = 0; i < visual_count; i++) {
        int found = 0;
        while (found < config_count && of_config(display, configs[found], GLX_VISUAL_ID) != (int)visuals[i].visualid)
            found++;
        CHECK_MSG(found < config_count, "visual %#lx has none", visuals[i].visualid);
        CHECK_EQ(of_config(display, configs[found], GLX_SAMPLES), 0);
    }
    XFree(configs);
    XFree(visuals);
}

BARE_TEST(a_wish_for_multisampling_can_be_ignored, .env = "EVERGL_IGNORE_MULTISAMPLE=on", .evergl_only = true) {
    Display *display = open_display();
    GLXFBConfig config = choose_config(display, LIST(GLX_SAMPLE_BUFFERS, 1, GLX_SAMPLES, 4, GLX_STENCIL_SIZE, 1));
    CHECK_EQ(of_config(display, config, GLX_SAMPLES), 0);
    CHECK_EQ(of_config(display, config, GLX_STENCIL_SIZE), 8);
}

BARE_TEST(every_config_is_found_by_its_id_and_agrees_with_its_visual, .evergl_only = true) {
    Display *display = open_display();
    int count;
    GLXFBConfig *configs = glXGetFBConfigs(display, 0, &count);
    CHECK(count >= 48);
    for (int i = 0; i < count; i++) {
        int id = of_config(display, configs[i], GLX_FBCONFIG_ID);
        note("config %d", id);
        CHECK(choose_config(display, LIST(GLX_FBCONFIG_ID, id, GLX_LEVEL, 9)) == configs[i]);
        XVisualInfo *visual = glXGetVisualFromFBConfig(display, configs[i]);
        CHECK_EQ(visual->visualid, of_config(display, configs[i], GLX_VISUAL_ID));
        int type = visual->class == TrueColor ? GLX_TRUE_COLOR : GLX_DIRECT_COLOR;
        CHECK_EQ(of_visual(display, visual, GLX_X_VISUAL_TYPE), type);
        CHECK(glXGetFBConfigFromVisualSGIX(display, visual) == configs[i]);
        XFree(visual);
    }
    XFree(configs);
}

BARE_TEST(a_visual_class_can_be_asked_for, .evergl_only = true) {
    XVisualInfo *visual = glXChooseVisual(open_display(), 0, LIST(GLX_RGBA, GLX_X_VISUAL_TYPE, GLX_DIRECT_COLOR));
    CHECK(visual && visual->class == DirectColor);
    XFree(visual);
}

TEST(the_renderer_describes_itself, .env = "EVERGL_GL_VERSION=1.5", .evergl_only = true) {
    unsigned values[3] = {9, 9, 9};
    CHECK(glXQueryCurrentRendererIntegerMESA(GLX_RENDERER_OPENGL_COMPATIBILITY_PROFILE_VERSION_MESA, values));
    CHECK(values[0] == 1 && values[1] == 5 && values[2] == 9);
    CHECK(glXQueryRendererIntegerMESA(test_window.display, 0, 0, GLX_RENDERER_ACCELERATED_MESA, values) && !values[0]);
    CHECK(!glXQueryRendererIntegerMESA(test_window.display, 0, 1, GLX_RENDERER_ACCELERATED_MESA, values));
    const char *device = glXQueryCurrentRendererStringMESA(GLX_RENDERER_DEVICE_ID_MESA);
    CHECK(!strcmp(device, (const char *)glGetString(GL_RENDERER)));
}
