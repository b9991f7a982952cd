/* A double-buffered GLX window with a current context, for the example and the benchmarks. */
#ifndef WINDOW_H
#define WINDOW_H

#include <stdbool.h>

/* `more` is a list of further attributes for glXChooseVisual that ends with 0. Ends the program on failure. */
void window_open(const char *title, int width, int height, const int *more);

/* Handles events, and keeps the viewport as large as the window. Returns false once the user wants to leave. */
bool window_poll(void);

void window_swap(void);

/* Multiplies the current matrix by a perspective for the viewport; `degrees` is the vertical field of view. */
void window_perspective(double degrees, double near, double far);

#endif
