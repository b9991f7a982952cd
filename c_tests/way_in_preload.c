/* A program built for the system's libGL, under LD_PRELOAD. */
// link: preload
#include "way_in.h"
